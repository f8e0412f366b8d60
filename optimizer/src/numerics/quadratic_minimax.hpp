#pragma once

#include <Eigen/Core>

namespace tabopt::optimizer {

/// The convex functions f_j(x) = constant_j + linear_j . x + (first_j . x)^2 + (second_j . x)^2, one for each
/// row. The squared modulus of a complex affine function has this form.
struct ConvexQuadratics {
  Eigen::VectorXd constant;
  Eigen::MatrixXd linear;
  Eigen::MatrixXd first;
  Eigen::MatrixXd second;

  [[nodiscard]] Eigen::VectorXd operator()(const Eigen::VectorXd& x) const;
};

struct Minimax {
  Eigen::VectorXd x;
  double value = 0;  ///< The largest f_j at `x`.
  /// From the dual: the least value of a convex combination of the f_j, so no x has a lower `value`.
  double lower_bound = 0;
};

/// Minimises the largest f_j, as a second-order cone program, by a primal-dual interior-point method with
/// Nesterov-Todd scaling and Mehrotra's correction (Vandenberghe, The CVXOPT linear and quadratic cone
/// program solvers, 2010). It ends when the duality gap is `relative_gap` times the value, or rounding
/// prevents progress. The rows of `first` and `second` must together span the unknowns.
Minimax minimise_largest(const ConvexQuadratics& functions, double relative_gap);

}  // namespace tabopt::optimizer
