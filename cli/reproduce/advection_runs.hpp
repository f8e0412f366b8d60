#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "reproduce/findings.hpp"
#include "reproduce/lab.hpp"

namespace tabopt::cli::paper {

/// The square wave to time 1, on the paper's grid of dx = 0.1.
AdvectionOptions square_options(Method method, double epsilon, double lambda, AdvectionSpace space);

/// A smaller overshoot is round-off.
inline constexpr double round_off = 1e-9;

Row stays_in_bounds(const std::string& label, const AdvectionSummary& run, std::string cause = "");
Row leaves_bounds(const std::string& label, const AdvectionSummary& run, std::string cause = "");

/// Adds a run's final state to a panel, which its first run sets up. A run that has grown to ten times the
/// wave's height is named in the legend, and not drawn.
void add_profile(Panel& panel, const AdvectionSummary& run, const std::string& label);

}  // namespace tabopt::cli::paper
