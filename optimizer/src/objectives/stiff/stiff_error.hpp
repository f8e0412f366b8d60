#pragma once

#include <tabopt/optimizer/problem.hpp>

#include "objectives/objective.hpp"

namespace tabopt::optimizer {

/// The error on the training problems over that of `old`, which is then 1. No degree of stiffness may get
/// much worse.
std::shared_ptr<const ObjectiveFunction> stiff_error_beside(const Scheme& old, const Problem& problem);

/// The error of the embedded method on them.
std::shared_ptr<const ObjectiveFunction> embedded_stiff_error(const Problem& problem);

}  // namespace tabopt::optimizer
