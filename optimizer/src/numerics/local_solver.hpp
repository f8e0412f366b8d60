#pragma once

#include "numerics/least_squares.hpp"
#include "numerics/model.hpp"
#include "numerics/slsqp.hpp"

namespace tabopt::optimizer {

/// Moves `x` to a local optimum. A least-squares problem is left to `solve_least_squares`, with the
/// `warm_start`.
///
/// Otherwise this is sequential quadratic programming within an active-set method (Nocedal and Wright,
/// Numerical Optimization, 2006, sections 16.5 and 18.2). An SLSQP iteration costs the cube of the problem's
/// size, so NLopt sees a working set only: the coordinates off their bounds, the independent equalities and
/// the inequalities that are nearly active. After each run the Lagrange multipliers say which coordinates to
/// release, until none would gain.
LocalSolution solve_locally(const Model& model, Point& x, double tolerance, const StopRequest& stop = {},
                            const WarmStart& warm_start = {});

}  // namespace tabopt::optimizer
