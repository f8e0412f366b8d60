#include "numerics/least_squares.hpp"

#include <algorithm>
#include <cmath>

#include <tabopt/tableau/matrix.hpp>

#include "numerics/feasibility.hpp"
#include "numerics/levenberg_marquardt.hpp"

namespace tabopt::optimizer {
namespace {

using Limits = LevenbergMarquardt::Limits;

/// The penalty's weight rises by this from round to round. At a double root the distance then falls tenfold.
constexpr double weight_growth = 30;
constexpr int max_rounds = 7;

/// Residuals of about 1e-13 are round-off, and so is a violation of that size.
constexpr double negligible_merit = 1e-26;
constexpr double negligible_violation = 1e-13;
/// An early round only finds the valley.
constexpr Limits rough_round{.relative_gain = 2e-3, .iterations = 80, .merit = negligible_merit};
/// A later one finds its floor. The last steps along a flat valley cost much and gain little, so it ends well
/// above the tolerance, and always above round-off.
Limits fine_round(double tolerance) {
  return {.relative_gain = std::max(100 * tolerance, 1e-10), .iterations = 150, .merit = negligible_merit};
}

/// A start that misses the constraints by less is an earlier result, whose valley is known.
constexpr double violation_of_a_result = 1e3 * feasibility_tolerance;
/// Rounds are fine once the penalty is below this share of the sum of squares.
constexpr double penalty_share_for_fine_rounds = 0.02;
/// A start is given up when the penalty dominates, and a round leaves more than this share of the violation.
constexpr double stalled_violation = 0.25;
/// Keeps the penalty's share finite at a perfect fit.
constexpr double least_sum_of_squares = 1e-24;

/// Steering to given features need only reach their valley. The constraints weigh more, so that features
/// which no feasible point has give way.
constexpr double steering_weight = 100;
constexpr Limits steering{.relative_gain = 0.02, .iterations = 40, .merit = 1e-6};

/// A move to the constraints that ignores the residuals.
struct Projection {
  double aim;  ///< For the violation.
  int iterations;
};
/// From far away, and only as closely as the residuals need to make sense.
constexpr Projection first_projection{.aim = 1e-8, .iterations = 60};
/// Consistent equalities converge quadratically, so a few steps tell.
constexpr Projection trial_projection{.aim = 1e-12, .iterations = 10};
constexpr Projection last_projection{.aim = 1e-14, .iterations = 30};
/// Even at a double root a step gains far more than this.
constexpr double projection_gain = 0.03;
/// Round-off may stop a projection this many times above its aim.
constexpr double projection_slack = 100;

/// Further from the constraints than this, a small optional equality says nothing about the minimum.
constexpr double violation_for_imposing = 1e-4;
/// An optional equality holds below the first, and is not tried above the second.
constexpr double equality_holds = 1e-9;
constexpr double equality_fails = 1e-2;
/// Imposing the right equalities moves the point little, so the sum of squares grows by less than this.
constexpr double growth_by_imposing = 2;

struct PenaltyOutcome {
  bool feasible;
  Termination termination;
};

/// The quadratic penalty method (Nocedal and Wright, Numerical Optimization, 2006, section 17.1).
class QuadraticPenalty {
 public:
  QuadraticPenalty(const Model& model, const Fit& fit, Point& x, const StopRequest& stop)
      : fit_(fit), evaluator_(model, fit), x_(x), stop_(stop) {}

  PenaltyOutcome run(double tolerance, const WarmStart& warm_start) {
    impose(warm_start.imposed);
    double weight = fit_.first_weight * (fit_.needs_feasible_start ? 1 : warm_start.weight_factor);
    bool fine = violation() < violation_of_a_result;
    if (fine) {
      impose_approached_equalities(0);
    } else if (!approach_constraints(warm_start)) {
      return failure();
    }
    Termination termination = Termination::iteration_limit;
    double last_violation = infinity;
    for (int round = 0; round < max_rounds; ++round, weight *= weight_growth) {
      damping_ = std::min(damping_, LevenbergMarquardt::initial_damping);
      LevenbergMarquardt solver(evaluator_, x_, weight, damping_);
      last_run_ = solver.run(fine ? fine_round(tolerance) : rough_round, stop_);
      const double missed = solver.violation();
      // This is about the share of the objective that is still owed to the violation.
      const double penalty_share =
          weight * weight * missed * missed / (solver.sum_of_squares() + least_sum_of_squares);
      if (penalty_share > 1 && missed > stalled_violation * last_violation) return failure();
      const bool moved = missed < violation_for_imposing && impose_approached_equalities(missed);
      if (fine && !moved && (penalty_share < std::sqrt(tolerance) / 10 || missed < negligible_violation)) {
        termination = last_run_;
        break;
      }
      fine = fine || penalty_share < penalty_share_for_fine_rounds;
      last_violation = missed;
    }
    if (last_run_ == Termination::stopped) termination = last_run_;
    if (project(last_projection) || (impose_approached_equalities(violation()) && project(last_projection)))
      return {true, termination};
    return failure();
  }

 private:
  [[nodiscard]] double violation() {
    return LevenbergMarquardt(evaluator_, x_, std::nullopt, damping_).violation();
  }
  [[nodiscard]] double sum_of_squares() {
    return LevenbergMarquardt(evaluator_, x_, 1, damping_).sum_of_squares();
  }
  [[nodiscard]] PenaltyOutcome failure() const {
    const bool cut_short = last_run_ == Termination::stopped || last_run_ == Termination::not_finite;
    return {false, cut_short ? last_run_ : Termination::infeasible};
  }

  void impose(Indices chosen) {
    imposed_ = std::move(chosen);
    evaluator_.impose(imposed_);
  }

  /// With the features held, the constraints may be nearly linear, and have solutions that no short path
  /// leads to.
  bool approach_constraints(const WarmStart& warm_start) {
    if (!warm_start.features.empty()) {
      evaluator_.aim_at(warm_start.features);
      LevenbergMarquardt(evaluator_, x_, steering_weight, damping_).run(steering, stop_);
      evaluator_.aim_at({});
    }
    return !fit_.needs_feasible_start || project(first_projection);
  }

  /// Moves to the constraints by short steps, and returns whether it got there.
  bool project(const Projection& projection) {
    double damping = LevenbergMarquardt::initial_damping;
    LevenbergMarquardt solver(evaluator_, x_, std::nullopt, damping);
    last_run_ = solver.run({projection_gain, projection.iterations, projection.aim * projection.aim}, stop_);
    return solver.violation() <= std::max(projection_slack * projection.aim, feasibility_tolerance / 10);
  }

  /// Imposes the optional equalities that hold, and those that are missed only as a double root would be when
  /// the constraints are `missed` by this much. One that is small by chance contradicts the others or leads
  /// far away, so each choice is tried first. True if the point has moved.
  bool impose_approached_equalities(double missed) {
    const std::vector<double> sizes =
        map_entries(Evaluator(fit_.optional_equalities).values(x_), [](double x) { return std::abs(x); });
    const Indices known = imposed_;
    const auto below = [&](double limit) {
      Indices chosen = known;
      for (std::size_t i = 0; i < sizes.size(); ++i) {
        if (sizes[i] > 0 && sizes[i] <= limit && std::ranges::count(known, i) == 0) chosen.push_back(i);
      }
      return chosen;
    };
    const Indices certain = below(equality_holds);
    const Point origin = x_;
    std::size_t tried = 0;
    // The distance to a double root, generously and then strictly, and that to a simple root.
    for (const double limit : {10 * std::sqrt(missed), std::sqrt(missed), 100 * missed}) {
      const Indices chosen = below(std::min(limit, equality_fails));
      if (chosen.size() <= certain.size() || chosen.size() == tried) continue;
      tried = chosen.size();
      const double before = sum_of_squares();
      impose(chosen);
      if (project(trial_projection) &&
          (sum_of_squares() < growth_by_imposing * before || missed < equality_holds))
        return true;
      x_ = origin;
    }
    if (tried > 0 || certain.size() > known.size()) impose(certain);
    return false;
  }

  const Fit& fit_;
  FitEvaluator evaluator_;
  Point& x_;
  const StopRequest& stop_;
  Indices imposed_;
  double damping_ = LevenbergMarquardt::initial_damping;
  Termination last_run_ = Termination::converged;
};

}  // namespace

LocalSolution solve_least_squares(const Model& model, Point& x, double tolerance, const StopRequest& stop,
                                  const WarmStart& warm_start) {
  Termination termination = Termination::converged;
  if (!x.empty()) {
    const auto [feasible, reason] =
        QuadraticPenalty(model, model.fit.value(), x, stop).run(tolerance, warm_start);
    if (!feasible) return {std::nullopt, reason};
    termination = reason;
  }
  model.clamp(x);
  const std::vector<double> values = Evaluator(model.rows).values(x);
  if (model.violation(values) > feasibility_tolerance) return {std::nullopt, Termination::infeasible};
  return {values[0], termination};
}

}  // namespace tabopt::optimizer
