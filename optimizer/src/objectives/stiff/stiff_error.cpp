#include "objectives/stiff/stiff_error.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "design/messages.hpp"
#include "families/families.hpp"
#include "objectives/stiff/training_problem.hpp"

namespace tabopt::optimizer {
namespace {

constexpr std::size_t classes = 5;
constexpr std::size_t problems_per_class = 64;
/// Below this, epsilon is far below the step, and all values of it look alike.
constexpr double stiff_epsilon = 1e-3;
/// A problem's squared error is divided by the yardstick's, plus this share of its class's median. Otherwise
/// a problem on which the yardstick is right by chance would rule.
constexpr double median_share = 0.3;
/// The weight of the square of a class's logarithmic loss, beside the logarithm itself.
constexpr double loss_aversion = 10;

/// The five values of epsilon: evenly spaced logarithms, the last of which stands for the stiff limit.
double epsilon_of(std::size_t index, const Problem& problem) {
  const bool reaches_limit =
      problem.min_epsilon < stiff_epsilon / 10 && problem.max_epsilon > 10 * stiff_epsilon;
  if (index + 1 == classes) return problem.min_epsilon;
  const double ratio = (reaches_limit ? stiff_epsilon : problem.min_epsilon) / problem.max_epsilon;
  return problem.max_epsilon *
         std::pow(ratio, static_cast<double>(index) / (classes - (reaches_limit ? 2 : 1)));
}

double squared_length(const Vector3& x) {
  return x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
}

template <class Scalar>
std::vector<Scalar> both_tableaux(const Tableau<Scalar>& first, const Tableau<Scalar>& second) {
  std::vector<Scalar> entries;
  for (const Tableau<Scalar>* tableau : {&first, &second}) {
    for (std::size_t i = 0; i < tableau->stages(); ++i)
      std::ranges::copy(tableau->a.row(i), std::back_inserter(entries));
    std::ranges::copy(tableau->b, std::back_inserter(entries));
  }
  return entries;
}

/// Residuals whose length is the geometric mean, over the classes, of the root mean square of the scaled
/// errors.
class Training final : public Routine {
 public:
  Training(const Problem& problem, const std::function<Vector3(const TrainingProblem&)>& yardstick,
           bool guards_classes)
      : aversion_(guards_classes ? loss_aversion : 0) {
    for (std::size_t c = 0; c < classes; ++c) {
      std::vector<double> errors;
      for (std::size_t k = 0; k < problems_per_class; ++k) {
        Random random{static_cast<std::uint64_t>(problem.training_seed), c, k};
        errors.push_back(
            squared_length(yardstick(problems_.emplace_back(random, epsilon_of(c, problem), k % 2 == 0))));
        // An unstable yardstick makes every scheme look good there, which is true.
        if (!(errors.back() < 1e6)) errors.back() = 1e6;
      }
      std::vector<double> sorted = errors;
      std::ranges::sort(sorted);
      const double floor = median_share * sorted[sorted.size() / 2] + 1e-26;
      double own = 0;
      for (const double error : errors) own += error / (error + floor);
      for (const double error : errors) scales_.push_back(1 / std::sqrt((error + floor) * own));
    }
  }

  [[nodiscard]] std::size_t outputs() const override { return 3 * problems_.size(); }

  void run(std::span<const double> entries, std::span<double> values,
           std::span<double> jacobian) const override {
    const std::size_t n = jacobian.empty() ? 0 : entries.size();
    const auto stages = static_cast<std::size_t>(std::sqrt(entries.size() / 2));
    constexpr std::size_t rows = 3 * problems_per_class;
    std::array<double, classes> lengths{};
    std::vector<double> log_slopes(classes * n);  // Of each class's length.
    std::vector<double> mean_slope(n);
    double log_mean = 0;
    for (std::size_t c = 0; c < classes; ++c) {
      double sum = 0;
      for (std::size_t k = c * problems_per_class; k < (c + 1) * problems_per_class; ++k) {
        const Vector3 error =
            training_error(problems_[k], stages, entries, jacobian.subspan(3 * k * n, 3 * n));
        for (std::size_t i = 3 * k; i < 3 * k + 3; ++i) {
          values[i] = scales_[k] * error[i % 3];
          sum += values[i] * values[i];
          for (std::size_t j = 0; j < n; ++j)
            log_slopes[c * n + j] += values[i] * (jacobian[i * n + j] *= scales_[k]);
        }
      }
      lengths[c] = std::sqrt(sum);
      const double loss = std::max(0.0, std::log(lengths[c]));
      // The guard turns linear, so that a start far from any good scheme stays finite.
      log_mean += (std::log(lengths[c]) + aversion_ * loss * loss / (1 + 10 * loss)) / classes;
      const double guard_slope = aversion_ * loss * (2 + 10 * loss) / ((1 + 10 * loss) * (1 + 10 * loss));
      for (std::size_t j = 0; j < n; ++j)
        mean_slope[j] += (1 + guard_slope) * (log_slopes[c * n + j] /= sum) / classes;
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t c = i / rows;
      const double factor = std::exp(log_mean) / (lengths[c] * std::sqrt(classes));
      for (std::size_t j = 0; j < n; ++j)
        jacobian[i * n + j] =
            factor * (jacobian[i * n + j] + values[i] * (mean_slope[j] - log_slopes[c * n + j]));
      values[i] *= factor;
    }
  }

 private:
  double aversion_;
  std::vector<TrainingProblem> problems_;
  std::vector<double> scales_;
};

class StiffError final : public LeastSquaresObjective {
 public:
  explicit StiffError(std::shared_ptr<const Training> training, bool embedded = false)
      : training_(std::move(training)), embedded_(embedded) {}

  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    return Tape::call(training_, both_tableaux(spec.layout.tableau(entries, spec.parts.front(), embedded_),
                                               spec.layout.tableau(entries, spec.parts.back(), embedded_)));
  }

  [[nodiscard]] Penalty penalty() const override { return penalty_for_runs; }
  [[nodiscard]] double scale() const override { return -1; }

 private:
  std::shared_ptr<const Training> training_;
  bool embedded_;
};

std::shared_ptr<const Training> training_at_order(const Problem& problem, int order) {
  const auto yardstick = [&](const TrainingProblem& one) { return extrapolation_error(one, order); };
  return std::make_shared<Training>(problem, yardstick, false);
}

}  // namespace

std::shared_ptr<const ObjectiveFunction> stiff_error_beside(const Scheme& old, const Problem& problem) {
  const Tableau<double> implicit_part = map_entries(old.implicit_part.value().tableau, to_double);
  const std::vector<double> entries = both_tableaux(
      old.explicit_part ? map_entries(old.explicit_part->tableau, to_double) : implicit_part, implicit_part);
  const auto yardstick = [&](const TrainingProblem& one) {
    return training_error(one, old.stages(), entries, {});
  };
  return std::make_shared<StiffError>(std::make_shared<Training>(problem, yardstick, true));
}

std::shared_ptr<const ObjectiveFunction> stiff_error_objective(const Problem& problem,
                                                               Specification& /*spec*/) {
  return std::make_shared<StiffError>(training_at_order(problem, problem.order));
}

std::shared_ptr<const ObjectiveFunction> embedded_stiff_error(const Problem& problem) {
  return std::make_shared<StiffError>(training_at_order(problem, problem.embedded_order.value_or(1)), true);
}

void check_stiff_error(const Problem& problem) {
  require(definition_of(problem.family).has_implicit,
          "`objective` stiff-error needs an implicit tableau; for an explicit method use `objective` error");
  require(problem.min_epsilon <= problem.max_epsilon, "`min_epsilon` exceeds `max_epsilon`");
}

}  // namespace tabopt::optimizer
