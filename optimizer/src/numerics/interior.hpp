#pragma once

#include <optional>

#include "numerics/model.hpp"

namespace tabopt::optimizer {

/// A local optimum near `x` among the points where each bound and inequality holds with `margin` to spare.
/// Unlike `step_inside` it gets away from a degenerate optimum, where only a step of second order leads
/// inside.
std::optional<Point> interior_optimum(const Model& model, const Point& x, double margin);

}  // namespace tabopt::optimizer
