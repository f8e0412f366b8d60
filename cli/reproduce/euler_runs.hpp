#pragma once

#include <cstddef>

#include "reproduce/lab.hpp"

namespace tabopt::cli::paper {

/// A case with the paper's cascade. Its detector is the global one: the paper's rule, with allowances for
/// round-off and for the growth that vortices cause.
EulerOptions euler_options(const Named& named, EulerCase problem, double mach);

/// The time step that `rule` gives for the initial state.
double first_step(EulerOptions options, StepRule rule);

}  // namespace tabopt::cli::paper
