#pragma once

#include "numerics/linear_algebra.hpp"
#include "numerics/model.hpp"

namespace tabopt::optimizer {

/// A point counts as feasible when no constraint is missed by more than this.
inline constexpr double feasibility_tolerance = 1e-10;

/// Feasibility restoration (Nocedal and Wright, Numerical Optimization, 2006, section 15.4):
/// Levenberg-Marquardt steps on the violated constraints. Coordinates leave their bounds only when progress
/// slows, and a few at a time, which keeps a sparse point sparse. It gives up soon when it stalls, so a
/// hopeless start costs little.
bool restore_feasibility(const Model& model, Evaluator& evaluator, Point& x);

/// Moves `x` to the nearest point where the equalities hold to round-off and each bound and inequality holds
/// with `margin` to spare, by Newton steps that each solve a small quadratic program.
bool step_inside(const Model& model, Point& x, double margin);

}  // namespace tabopt::optimizer
