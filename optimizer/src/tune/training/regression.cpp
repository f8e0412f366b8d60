#include "tune/training/regression.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "numerics/interval.hpp"

namespace tabopt::optimizer {
namespace {

/// Of Student's distribution for the noise.
constexpr double degrees_of_freedom = 1;
/// A feature about which the samples say nothing keeps its relevance, as if this share of a sample said so.
constexpr double inertia = 0.03;
/// Above this range the normal equations lose their digits. Below it a feature could never return.
constexpr Interval relevances{1e-2, 1e5};

/// Of the features over their prior deviations, so that the prior adds the identity.
Eigen::LLT<Eigen::MatrixXd> normal_equations(const Eigen::MatrixXd& x) {
  Eigen::MatrixXd normal = Eigen::MatrixXd::Identity(x.rows(), x.rows());
  normal.selfadjointView<Eigen::Lower>().rankUpdate(x);
  return normal.llt();
}

}  // namespace

void Regression::adapt() {
  const Eigen::MatrixXd inputs = relevance.asDiagonal() * x * trust.asDiagonal();
  const Eigen::MatrixXd outputs = y * trust.asDiagonal();
  const Eigen::LLT<Eigen::MatrixXd> normal = normal_equations(inputs);
  const Eigen::MatrixXd fitted = normal.solve(inputs * outputs.transpose());
  const Eigen::MatrixXd inverse_root = normal.matrixL().solve(Eigen::MatrixXd::Identity(x.rows(), x.rows()));
  const Eigen::VectorXd determined = (1 - inverse_root.colwise().squaredNorm().array()).max(0);
  const Eigen::VectorXd leverages =
      (inverse_root.triangularView<Eigen::Lower>() * inputs).colwise().squaredNorm();
  const Eigen::VectorXd misfits = (outputs - fitted.transpose() * inputs).colwise().squaredNorm();
  const double variance = misfits.sum() / (static_cast<double>(x.cols()) - determined.sum());
  if (!(variance > 0) || !fitted.allFinite()) return;

  for (Eigen::Index f = 0; f < x.rows(); f += 2) {
    const double ratio = (fitted.middleRows(f, 2).squaredNorm() / variance + inertia) /
                         (determined.segment(f, 2).sum() + inertia);
    relevance.segment(f, 2).setConstant(
        std::clamp(relevance[f] * std::sqrt(ratio), relevances.lower, relevances.upper));
  }
  for (Eigen::Index i = 0; i < x.cols(); ++i) {
    const double surprise = misfits[i] / (std::max(1 - leverages[i], 1e-6) * trust[i] * trust[i] * variance);
    trust[i] = std::sqrt((degrees_of_freedom + 1) / (degrees_of_freedom + surprise));
  }
}

Eigen::MatrixXd Regression::slopes(const Eigen::VectorXd& weights) const {
  const Eigen::VectorXd both = trust.cwiseProduct(weights);
  const Eigen::MatrixXd inputs = relevance.asDiagonal() * x * both.asDiagonal();
  return normal_equations(inputs).solve(inputs * (y * both.asDiagonal()).transpose()).transpose() *
         relevance.asDiagonal();
}

}  // namespace tabopt::optimizer
