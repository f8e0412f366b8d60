#include "tune/training/surrogate.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "numerics/eigen_views.hpp"

namespace tabopt::optimizer {
namespace {

using Dense = Eigen::MatrixXd;
using Eigen::Index;

/// An orthonormal basis of the span of the columns, by Gram-Schmidt with pivoting, cut off at `rank`.
Dense leading_basis(Dense columns, Index rank) {
  Dense basis(columns.rows(), std::min({rank, columns.rows(), columns.cols()}));
  for (Index k = 0; k < basis.cols(); ++k) {
    Index pivot = 0;
    if (columns.colwise().squaredNorm().maxCoeff(&pivot) < 1e-12) return basis.leftCols(k);
    basis.col(k) = columns.col(pivot).normalized();
    const Eigen::RowVectorXd shares = basis.col(k).transpose() * columns;
    columns.noalias() -= basis.col(k) * shares;
  }
  return basis;
}

class Prediction final : public Routine {
 public:
  Prediction(const ModelProblems& problems, const Layout& layout, double step, Vector centre,
             Vector at_centre, Dense slopes)
      : problems_(problems),
        layout_(layout),
        step_(step),
        centre_(std::move(centre)),
        at_centre_(std::move(at_centre)),
        slopes_(std::move(slopes)) {}

  [[nodiscard]] std::size_t outputs() const override { return at_centre_.size(); }

  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> jacobian) const override {
    const auto n = static_cast<Index>(arguments.size());
    Vector features(centre_.size());
    Dense gradients(jacobian.empty() ? 0 : n, centre_.size());
    problems_.evaluate(layout_, arguments, step_, {features.data(), problems_.features()},
                       {gradients.data(), static_cast<std::size_t>(gradients.size())});
    Eigen::Map<Vector>(values.data(), at_centre_.size()) = at_centre_ + slopes_ * (features - centre_);
    if (jacobian.empty()) return;
    // More than half of the entries lie above a diagonal, or in a part that is absent.
    std::vector<Index> used;
    for (Index j = 0; j < n; ++j) {
      if (!gradients.row(j).isZero(0)) used.push_back(j);
    }
    Eigen::Map<Dense> result(jacobian.data(), n, at_centre_.size());
    result.setZero();
    const Dense product = Dense(gradients(used, Eigen::all)) * slopes_.transpose();
    result(used, Eigen::all) = product;
  }

 private:
  const ModelProblems& problems_;
  Layout layout_;
  double step_;
  Vector centre_;
  Vector at_centre_;
  Dense slopes_;
};

}  // namespace

/// The observations, one in each column, with their errors in the few directions that matter.
struct Surrogate::Reduced {
  Dense basis;
  Dense errors;
  Dense features;
};

Surrogate::Surrogate(const std::vector<Colour>& parts, Random& random) : problems_(parts, 120, random) {}

void Surrogate::observe(Observation observation) {
  observation.features.resize(problems_.features());
  problems_.evaluate(observation.layout, observation.entries, observation.step, observation.features);
  observations_.push_back(std::move(observation));
  if (observations_.size() > 600) observations_.pop_front();
}

void Surrogate::select_problems() {}

void Surrogate::update() {
  const auto count = static_cast<Index>(observations_.size());
  Dense errors(observations_.front().errors.size(), count);
  Dense features(problems_.features(), count);
  for (Index i = 0; i < count; ++i) {
    errors.col(i) = view(observations_[i].errors);
    features.col(i) = view(observations_[i].features);
  }
  Dense basis = leading_basis(errors.colwise().normalized(), 64);
  Dense reduced = basis.transpose() * errors;
  reduced_ = std::make_shared<Reduced>(Reduced{std::move(basis), std::move(reduced), std::move(features)});
}

std::shared_ptr<const Routine> Surrogate::around(const Observation& centre, const Layout& layout,
                                                 double step) const {
  const Reduced& known = *reduced_;
  Vector features(problems_.features());
  problems_.evaluate(centre.layout, centre.entries, centre.step, {features.data(), problems_.features()});
  const Vector errors = known.basis.transpose() * view(centre.errors);

  Dense x = known.features.colwise() - features;
  Dense y = known.errors.colwise() - errors;
  const Vector scales = (x.cwiseAbs().rowwise().mean().array() * std::sqrt(x.rows()) + 1e-300).inverse();
  x = scales.asDiagonal() * x;
  const double typical = y.colwise().norm().mean();
  for (Index i = 0; i < x.cols(); ++i) {
    const double distance = x.col(i).norm();
    const double size = distance + 1 * y.col(i).norm() / typical;
    const double weight = distance < 1e-9 ? 0 : 1 / (size * (0.1 + 1 * distance));
    x.col(i) *= weight;
    y.col(i) *= weight;
  }
  Dense normal = 1e-3 * Dense::Identity(x.rows(), x.rows());
  normal.selfadjointView<Eigen::Lower>().rankUpdate(x);
  const Dense solution = normal.llt().solve(x * y.transpose());

  // The last residual is the part of the centre's errors that the basis misses.
  const Index rank = errors.size();
  Dense slopes = Dense::Zero(rank + 1, x.rows());
  slopes.topRows(rank) = solution.transpose() * scales.asDiagonal();
  Vector at_centre(rank + 1);
  at_centre << errors, (view(centre.errors) - known.basis * errors).norm();
  return std::make_shared<Prediction>(problems_, layout, step, std::move(features), std::move(at_centre),
                                      std::move(slopes));
}

}  // namespace tabopt::optimizer
