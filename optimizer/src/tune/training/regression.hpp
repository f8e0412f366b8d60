#pragma once

#include <Eigen/Core>

namespace tabopt::optimizer {

/// A Bayesian linear regression y = G x, with one sample in each column. Each feature has a prior variance of
/// its own, so that those which explain nothing drop out (automatic relevance determination: MacKay, Neural
/// Comput. 4, 1992; Tipping, J. Mach. Learn. Res. 1, 2001). The noise has heavy tails.
struct Regression {
  Eigen::MatrixXd x;
  Eigen::MatrixXd y;
  Eigen::VectorXd relevance;  ///< For each feature: its prior standard deviation over that of the noise.
  Eigen::VectorXd trust;      ///< For each sample: its weight, which is small for an outlier.

  /// One fixed-point step towards the relevance and the trust with the most evidence. Each two neighbouring
  /// features share their relevance.
  void adapt();

  /// The posterior mean of G, where each sample has a further weight.
  [[nodiscard]] Eigen::MatrixXd slopes(const Eigen::VectorXd& weights) const;
};

}  // namespace tabopt::optimizer
