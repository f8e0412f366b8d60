#pragma once

#include <tabopt/solver/euler.hpp>

namespace tabopt::euler {

/// Fills in the grid, the gas, the times and the step rule, from the options or else the case.
/// Throws InputError for options that the case cannot take.
void plan_case(const EulerOptions& options, EulerPlan& plan);

/// Sets the summary's flow. If that does not continue the case's own solution, it sets no_reference_reason.
void start_case(const EulerOptions& options, EulerSummary& summary);

/// Sets the reference at the time of the summary's flow, or else the reason why there is none.
void find_reference(const EulerOptions& options, EulerSummary& summary);

}  // namespace tabopt::euler
