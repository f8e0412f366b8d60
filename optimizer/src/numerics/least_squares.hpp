#pragma once

#include "numerics/linear_algebra.hpp"
#include "numerics/model.hpp"
#include "numerics/termination.hpp"

namespace tabopt::optimizer {

/// How a least-squares solve begins. Starts vary it, since each choice favours other minima.
struct WarmStart {
  Indices imposed{};               ///< The optional equalities to impose from the start.
  double weight_factor = 1;        ///< On the first penalty. A low one lets the residuals choose the valley.
  std::vector<double> features{};  ///< Unless empty, the constraints are first met with features near these.
};

/// Moves `x` to a local minimum of a model's sum of squares.
///
/// Constraints that are singular at the minimum stall SLSQP. This is a Levenberg-Marquardt method on a
/// quadratic penalty instead, whose weight rises in rounds. An optional equality that tends to 0 is then
/// imposed, which makes the constraints regular again.
LocalSolution solve_least_squares(const Model& model, Point& x, double tolerance, const StopRequest& stop,
                                  const WarmStart& warm_start);

}  // namespace tabopt::optimizer
