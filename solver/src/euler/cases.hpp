#pragma once

#include <optional>

#include <tabopt/solver/euler.hpp>

namespace tabopt {

/// Fills in the grid, the gas, the times and the step rule, from the options or else the case.
/// Throws InputError for options that the case cannot take.
void plan_case(const EulerOptions& options, EulerPlan& plan);

Flow initial_flow(const EulerOptions& options, const EulerPlan& plan);

/// The case's reference on the grid, for the gas and at the time of `flow`.
std::optional<Flow> reference_flow(const EulerOptions& options, const Flow& flow);

}  // namespace tabopt
