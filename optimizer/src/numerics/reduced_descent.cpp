#include "numerics/reduced_descent.hpp"

#include <cmath>

#include <Eigen/QR>

#include "numerics/eigen_views.hpp"

namespace tabopt::optimizer {
namespace {

/// An equality whose gradient is this near to the span of the others depends on them.
constexpr double dependence = 1e-9;
/// The way back to the equalities ends at this violation, and is given up after so many steps.
constexpr double restored = 1e-12;
constexpr int restoring_steps = 25;
/// Newton's method keeps its Jacobian while each step leaves less than this share of the violation.
constexpr double chord_contraction = 0.4;
constexpr int jacobians_per_restoration = 2;

constexpr int bends_per_step = 3;
constexpr int dampings_per_step = 8;
constexpr double damping_ratio = 4;
/// A step that gains this share of what was predicted needs no bending, and the next may be longer.
constexpr double trusted_share = 0.6;
/// One that gains less than this share has overshot, and the next is shorter.
constexpr double poor_share = 0.2;
constexpr int slow_steps_in_a_row = 2;

Rows rows_of(const Eigen::MatrixXd& transpose) {
  return {static_cast<std::size_t>(transpose.cols()),
          static_cast<std::size_t>(transpose.rows()),
          {transpose.data(), transpose.data() + transpose.size()}};
}

/// The equalities to first order.
class Tangent {
 public:
  explicit Tangent(const Rows& equalities) {
    qr_.setThreshold(dependence);
    qr_.compute(transposed(equalities));
    q_ = qr_.householderQ();
  }

  [[nodiscard]] auto null_space() const { return q_.rightCols(q_.cols() - qr_.rank()); }

  /// The shortest step that removes these values of the independent equalities.
  [[nodiscard]] Vector newton_step(const std::vector<double>& values) const {
    const Eigen::Index rank = qr_.rank();
    const Vector ordered = qr_.colsPermutation().transpose() * view(values);
    return -q_.leftCols(rank) * qr_.matrixQR()
                                    .topLeftCorner(rank, rank)
                                    .triangularView<Eigen::Upper>()
                                    .transpose()
                                    .solve(ordered.head(rank));
  }

 private:
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr_;
  Eigen::MatrixXd q_;
};

class ReducedDescent {
 public:
  ReducedDescent(FitEvaluator& evaluator, double weight) : evaluator_(evaluator), weight_(weight) {}

  struct Iterate {
    Point x;
    RowGroups<std::vector<double>> at{};
    double merit = infinity;
  };

  /// It leaves the evaluator there.
  Iterate evaluated(Point x) {
    Iterate point{std::move(x)};
    evaluator_.constraints(point.x, point.at);
    evaluator_.residuals(point.x, point.at);
    point.merit = merit_of(view(point.at.residuals), view(point.at.inequalities));
    return point;
  }

  /// A better point, if there is one nearby.
  std::optional<Iterate> step_from(const Iterate& from) {
    evaluated(from.x);
    const RowGroups<Rows> jacobians = evaluator_.jacobians(true);
    const Tangent tangent(jacobians.equalities);
    if (tangent.null_space().cols() == 0) return std::nullopt;
    const Rows residuals = rows_of(tangent.null_space().transpose() * transposed(jacobians.residuals));
    const Rows inequalities = rows_of(tangent.null_space().transpose() * transposed(jacobians.inequalities));
    const Rows hessian = gram_of_columns(residuals);
    multipliers_.resize(inequalities.count);
    for (int trial = 0; trial < dampings_per_step; ++trial, damping_ *= damping_ratio) {
      Rows damped = hessian;
      for (std::size_t j = 0; j < damped.width; ++j)
        damped.values[j * (damped.width + 1)] += damping_ * from.merit;
      if (std::optional<Iterate> next = bent_step(from, tangent, residuals, inequalities, damped))
        return next;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] double merit_of(const Vector& residuals, const Vector& inequalities) const {
    return residuals.squaredNorm() + weight_ * weight_ * inequalities.cwiseMin(0).squaredNorm();
  }

  /// Solves the linear model again and again, each time shifted to agree with the values at its last step.
  std::optional<Iterate> bent_step(const Iterate& from, const Tangent& tangent, const Rows& residuals,
                                   const Rows& inequalities, const Rows& hessian) {
    const Rows none{0, hessian.width, {}};
    Vector r = view(from.at.residuals);
    Vector g = view(from.at.inequalities);
    PenalisedStep solver(hessian, to_vector(transposed(residuals) * r), none, inequalities, weight_);
    Vector back = Vector::Zero(static_cast<Eigen::Index>(from.x.size()));
    double aim = 0;
    Iterate best;
    for (int bend = 0; bend <= bends_per_step; ++bend) {
      const Vector step = view(solver.solve({}, to_vector(g), multipliers_));
      const Vector r_change = transposed(residuals).transpose() * step;
      const Vector g_change = transposed(inequalities).transpose() * step;
      if (bend == 0) aim = from.merit - trusted_share * (from.merit - merit_of(r + r_change, g + g_change));
      const Vector flat = view(from.x) + tangent.null_space() * step;
      Point x = to_vector(flat + back);
      if (!restore(x, tangent)) break;
      back = view(x) - flat;
      Iterate next = evaluated(std::move(x));
      if (!(next.merit < best.merit)) break;
      best = std::move(next);
      if (best.merit < aim) break;
      r = view(best.at.residuals) - r_change;
      g = view(best.at.inequalities) - g_change;
      solver.set_gradient(to_vector(transposed(residuals) * r));
    }
    if (!(best.merit < from.merit)) return std::nullopt;
    if (best.merit < aim) damping_ /= damping_ratio;
    if (from.merit - best.merit < poor_share / trusted_share * (from.merit - aim)) damping_ *= damping_ratio;
    return best;
  }

  bool restore(Point& x, const Tangent& known) {
    std::optional<Tangent> renewed;
    RowGroups<std::vector<double>> at;
    double last = infinity;
    for (int step = 0, jacobians = 0; step < restoring_steps; ++step) {
      evaluator_.constraints(x, at);
      const double violation = view(at.equalities).norm();
      if (violation < restored) return true;
      if (!(violation < chord_contraction * last)) {
        if (!(violation < 2 * last) || ++jacobians > jacobians_per_restoration) return false;
        renewed.emplace(evaluator_.jacobians(false).equalities);
      }
      x = to_vector(view(x) + (renewed ? *renewed : known).newton_step(at.equalities));
      last = violation;
    }
    return false;
  }

  FitEvaluator& evaluator_;
  double weight_;
  double damping_ = LevenbergMarquardt::initial_damping;
  std::vector<double> multipliers_;
};

}  // namespace

Termination descend_on_equalities(FitEvaluator& evaluator, Point& x, double weight,
                                  const LevenbergMarquardt::Limits& limits, const StopRequest& stop) {
  ReducedDescent descent(evaluator, weight);
  ReducedDescent::Iterate point = descent.evaluated(x);
  if (!std::isfinite(point.merit)) return Termination::not_finite;
  for (int iteration = 0, slow = 0; iteration < limits.iterations; ++iteration) {
    if (stop && stop()) return Termination::stopped;
    std::optional<ReducedDescent::Iterate> next = descent.step_from(point);
    if (!next) return Termination::no_progress;
    slow = next->merit > (1 - limits.relative_gain) * point.merit ? slow + 1 : 0;
    point = std::move(*next);
    x = point.x;
    if (slow == slow_steps_in_a_row || point.merit <= limits.merit) return Termination::converged;
  }
  return Termination::iteration_limit;
}

}  // namespace tabopt::optimizer
