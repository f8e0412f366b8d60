#pragma once

#include "numerics/linear_algebra.hpp"
#include "numerics/model.hpp"

namespace tabopt::optimizer {

/// How a descent begins. Starts vary it, since each choice favours other minima.
struct Opening {
  Indices assumed{};                ///< Simplifying assumptions to impose from the start.
  double weight_factor = 1;         ///< On the first penalty. A low one lets the residuals choose the valley.
  std::vector<double> abscissae{};  ///< Unless empty, the constraints are first met with c near these.
};

/// Descends from `x` to a local minimum of a model's sum of squares, and returns whether that is feasible.
///
/// The order conditions of a good high-order method are singular, which stalls SLSQP. This is a
/// Levenberg-Marquardt method on a quadratic penalty instead, whose weight rises in rounds. A simplifying
/// assumption that tends to 0 is then imposed, which makes the conditions regular again.
bool descend(const Model& model, Point& x, double tolerance, const StopRequest& stop, const Opening& opening);

}  // namespace tabopt::optimizer
