#pragma once

#include "numerics/linear_algebra.hpp"
#include "numerics/model.hpp"

namespace tabopt::optimizer {

/// How a least-squares solve begins. Starts vary it, since each choice favours other minima.
struct WarmStart {
  Indices imposed{};               ///< The optional equalities to impose from the start.
  double weight_factor = 1;        ///< On the first penalty. A low one lets the residuals choose the valley.
  std::vector<double> features{};  ///< Unless empty, the constraints are first met with features near these.
};

/// Moves `x` to a local minimum of a model's sum of squares, and returns whether that is feasible.
bool solve_least_squares(const Model& model, Point& x, double tolerance, const StopRequest& stop,
                         const WarmStart& warm_start);

}  // namespace tabopt::optimizer
