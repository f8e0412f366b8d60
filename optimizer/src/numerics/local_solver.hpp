#pragma once

#include <optional>

#include "numerics/least_squares.hpp"
#include "numerics/model.hpp"
#include "numerics/slsqp.hpp"

namespace tabopt::optimizer {

/// Climbs from `x` to a local optimum and returns its score, or nothing if no feasible point was reached.
/// A least-squares problem is left to `descend`, with the `opening`.
///
/// An SLSQP iteration costs the cube of the problem's size, so NLopt sees a working set only: the
/// coordinates off their bounds, the independent equalities and the inequalities that are nearly active.
/// After each run the Lagrange multipliers say which coordinates to release, until none would gain.
std::optional<double> climb(const Model& model, Point& x, double tolerance, const StopRequest& stop = {},
                            const Opening& opening = {});

}  // namespace tabopt::optimizer
