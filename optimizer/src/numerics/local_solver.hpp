#pragma once

#include <optional>

#include "numerics/least_squares.hpp"
#include "numerics/model.hpp"
#include "numerics/slsqp.hpp"

namespace tabopt::optimizer {

struct LocalSolution {
  std::optional<double> score;  ///< Nothing if no feasible point was reached.
};

/// Moves `x` to a local optimum. A least-squares problem is left to `solve_least_squares`, with the
/// `warm_start`.
///
/// An SLSQP iteration costs the cube of the problem's size, so NLopt sees a working set only: the
/// coordinates off their bounds, the independent equalities and the inequalities that are nearly active.
/// After each run the Lagrange multipliers say which coordinates to release, until none would gain.
LocalSolution solve_locally(const Model& model, Point& x, double tolerance, const StopRequest& stop = {},
                            const WarmStart& warm_start = {});

}  // namespace tabopt::optimizer
