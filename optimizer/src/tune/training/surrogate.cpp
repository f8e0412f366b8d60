#include "tune/training/surrogate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/eigen_views.hpp"
#include "tune/training/regression.hpp"

namespace tabopt::optimizer {
namespace {

using Dense = Eigen::MatrixXd;
using Eigen::Index;

// More of any of these predict a little better, but each costs time in every iteration of a descent.
constexpr std::size_t problem_count = 120;
constexpr Index most_directions = 48;
constexpr std::size_t most_observations = 600;

/// With fewer observations, chance decides which problems look relevant.
constexpr std::size_t observations_before_renewing = 80;
constexpr std::size_t problems_renewed = 20;
constexpr double share_varied = 0.5;
constexpr int passes_per_update = 2;
constexpr double first_relevance = 10;
/// A secant's weight halves at this share of the mean distance from the centre.
constexpr double nearness = 0.2;
/// A feature that varies less is round-off, as is a shorter secant.
constexpr double least_spread = 1e-11;
constexpr double least_noise = 1e-6;

/// An orthonormal basis of the span of the columns, by Gram-Schmidt with pivoting, cut off at `rank`.
Dense leading_basis(Dense columns, Index rank) {
  constexpr double exhausted = 1e-12;
  Dense basis(columns.rows(), std::min({rank, columns.rows(), columns.cols()}));
  for (Index k = 0; k < basis.cols(); ++k) {
    Index pivot = 0;
    if (columns.colwise().squaredNorm().maxCoeff(&pivot) < exhausted) return basis.leftCols(k);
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
    const Dense product = Dense(gradients(used, Eigen::indexing::all)) * slopes_.transpose();
    result(used, Eigen::indexing::all) = product;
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

/// The observations as secants: each is the difference from its nearest forerunner. What the model problems
/// miss varies smoothly, so it mostly cancels in those.
struct Surrogate::Secants {
  Dense basis;      ///< The few directions of the errors that matter.
  Vector scales;    ///< Make the features alike in size.
  Dense midpoints;  ///< In scaled features.
  Regression regression;
};

Surrogate::Surrogate(const std::vector<Colour>& parts, Random& random)
    : problems_(parts, problem_count, random), relevance_(problems_.features(), first_relevance) {}

void Surrogate::observe(Observation observation) {
  std::vector<double> features(problems_.features());
  problems_.evaluate(observation.layout, observation.entries, observation.step, features);
  records_.push_back({std::move(observation), std::move(features)});
  if (records_.size() > most_observations) records_.pop_front();
}

/// Those that explain least make way for variations on those that explain most, and for new draws.
void Surrogate::renew_problems(Random& random) {
  std::vector<std::size_t> order(relevance_.size() / 2);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return relevance_[2 * k]; });
  const double typical = relevance_[2 * order[order.size() * 2 / 3]];
  for (const std::size_t k : std::span(order).first(problems_renewed)) {
    if (random.chance(share_varied)) {
      problems_.vary(k, order[order.size() - 1 - random.below(order.size() / 3)], random);
    } else {
      problems_.redraw(k, random);
    }
    relevance_[2 * k] = relevance_[2 * k + 1] = typical;
    for (auto& [seen, features, trust] : records_) {
      const std::complex<double> error = problems_.error(k, seen.layout, seen.entries, seen.step);
      features[2 * k] = error.real();
      features[2 * k + 1] = error.imag();
    }
  }
}

void Surrogate::update(Random& random) {
  if (secants_ && records_.size() > observations_before_renewing) renew_problems(random);
  const auto count = static_cast<Index>(records_.size());
  Dense errors(records_.front().seen.errors.size(), count);
  Dense features(problems_.features(), count);
  Vector trust(count);
  for (Index i = 0; i < count; ++i) {
    errors.col(i) = view(records_[i].seen.errors);
    features.col(i) = view(records_[i].features);
    trust[i] = records_[i].trust;
  }
  const auto known = std::make_shared<Secants>();
  const Vector lengths = errors.colwise().norm().array() + least_noise;
  known->basis = leading_basis(errors * lengths.cwiseInverse().asDiagonal(), most_directions);
  errors = known->basis.transpose() * errors;

  // The good schemes set the scales, since only among those is a prediction wanted.
  Vector shares = (errors.colwise().norm().array() + 1).inverse();
  shares /= shares.sum();
  const Vector spreads = (features.colwise() - features * shares).cwiseAbs() * shares;
  known->scales = (spreads.array() * std::sqrt(features.rows()) + least_spread).inverse();
  features = known->scales.asDiagonal() * features;

  const Dense gram = features.transpose() * features;
  Regression& regression = known->regression;
  regression = {Dense(features.rows(), count), Dense(errors.rows(), count), view(relevance_), trust};
  known->midpoints.resize(features.rows(), count);
  for (Index i = 0; i < count; ++i) {
    Index j = 0;
    if (i > 0) (gram.diagonal().head(i) - 2 * gram.col(i).head(i)).minCoeff(&j);
    const Vector x = features.col(i) - features.col(j);
    const Vector y = errors.col(i) - errors.col(j);
    const double noise = x.norm() + y.norm() + least_noise;
    known->midpoints.col(i) = features.col(j) + x / 2;
    regression.x.col(i) = x / noise;
    regression.y.col(i) = y / noise;
  }
  for (int pass = 0; pass < passes_per_update; ++pass) regression.adapt();
  relevance_ = to_vector(regression.relevance);
  for (Index i = 0; i < count; ++i) records_[i].trust = regression.trust[i];
  secants_ = known;
}

std::shared_ptr<const Routine> Surrogate::around(const Observation& centre, const Layout& layout,
                                                 double step) const {
  const Secants& known = *secants_;
  Vector features(problems_.features());
  problems_.evaluate(centre.layout, centre.entries, centre.step, {features.data(), problems_.features()});
  const Vector distances = (known.regression.relevance.asDiagonal() *
                            (known.midpoints.colwise() - known.scales.cwiseProduct(features)))
                               .colwise()
                               .norm();
  const Vector weights = (1 + nearness) / (nearness + distances.array() / (distances.mean() + least_noise));

  // The last residual is the part of the centre's errors that the basis misses.
  const Vector errors = known.basis.transpose() * view(centre.errors);
  Dense slopes = Dense::Zero(errors.size() + 1, features.size());
  slopes.topRows(errors.size()) = known.regression.slopes(weights) * known.scales.asDiagonal();
  Vector at_centre(errors.size() + 1);
  at_centre << errors, (view(centre.errors) - known.basis * errors).norm();
  return std::make_shared<Prediction>(problems_, layout, step, std::move(features), std::move(at_centre),
                                      std::move(slopes));
}

}  // namespace tabopt::optimizer
