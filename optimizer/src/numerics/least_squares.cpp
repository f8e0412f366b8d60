#include "numerics/least_squares.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <tabopt/tableau/matrix.hpp>

#include "numerics/feasibility.hpp"
#include "numerics/penalised_step.hpp"

namespace tabopt::optimizer {
namespace {

using Values = std::vector<double>;

/// The penalty's weight rises by this from round to round. At a double root the distance then falls tenfold.
constexpr double weight_growth = 30;
constexpr int max_rounds = 7;
/// Steps that bend a trial back onto the constraints. They need no new derivatives, so they are cheap.
constexpr int max_corrections = 8;
/// An early round only finds the valley, and ends once steps gain less than this share.
constexpr double rough_tolerance = 2e-3;
constexpr int rough_iterations = 80;
constexpr int fine_iterations = 150;

double dot_of(const Values& x, const Values& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

void add_to(Values& x, const Values& y, double factor = 1) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += factor * y[i];
}

/// The residuals, the equalities with the assumptions, and the inequalities with the bounds.
template <class Part>
struct Triple {
  Part residuals;
  Part equalities;
  Part inequalities;
};

double squared_violation(const Values& equalities, const Values& inequalities) {
  double sum = dot_of(equalities, equalities);
  for (const double value : inequalities) sum += value >= 0 ? 0 : value * value;
  return std::isfinite(sum) ? sum : infinity;
}

/// A model's rows, sorted for the solver.
class Sampler {
 public:
  Sampler(const Model& model, const Fit& fit)
      : model_(model), fit_(fit), residuals_(fit.residuals), constraints_(fit.constraints) {}

  void assume(const Indices& assumed) {
    assumed_.reset();
    if (assumed.empty()) return;
    assumed_tape_ = Tape(model_.bounds.size(), [&](std::span<const Traced> x) {
      const std::vector<Traced> all = fit_.optional_equalities.replay(x);
      return map_entries(assumed, [&](std::size_t i) { return all[i]; });
    });
    assumed_.emplace(assumed_tape_);
  }

  /// Makes the residuals the distances of the abscissae from these. Without any, they are the model's own
  /// again.
  void aim_at(Values abscissae) {
    aim_ = std::move(abscissae);
    residuals_ = Evaluator(aim_.empty() ? fit_.residuals : fit_.features);
  }

  void residuals(const Point& x, Triple<Values>& at) {
    at.residuals = residuals_.values(x);
    if (!aim_.empty()) add_to(at.residuals, aim_, -1);
  }

  void constraints(const Point& x, Triple<Values>& at) {
    const Values& rows = constraints_.values(x);
    at.equalities.assign(rows.begin(), rows.begin() + model_.equality_count);
    at.inequalities.assign(rows.begin() + model_.equality_count, rows.end());
    if (assumed_) std::ranges::copy(assumed_->values(x), std::back_inserter(at.equalities));
    for_each_bound(
        [&](std::size_t j, double sign, double end) { at.inequalities.push_back(sign * (x[j] - end)); });
  }

  /// At the last point given.
  Triple<Rows> derivatives(bool with_residuals) {
    const std::size_t n = model_.bounds.size();
    const Values& rows = constraints_.jacobian();
    const auto split = rows.begin() + model_.equality_count * n;
    Triple<Rows> all{{0, n, with_residuals ? residuals_.jacobian() : Values()},
                     {0, n, {rows.begin(), split}},
                     {0, n, {split, rows.end()}}};
    if (assumed_) std::ranges::copy(assumed_->jacobian(), std::back_inserter(all.equalities.values));
    Values& gradients = all.inequalities.values;
    for_each_bound([&](std::size_t j, double sign, double /*end*/) {
      gradients.resize(gradients.size() + n);
      gradients[gradients.size() - n + j] = sign;
    });
    for (Rows* part : {&all.residuals, &all.equalities, &all.inequalities})
      part->count = part->values.size() / n;
    return all;
  }

 private:
  template <class Visit>
  void for_each_bound(Visit visit) const {
    for (std::size_t j = 0; j < model_.bounds.size(); ++j) {
      if (std::isfinite(model_.bounds[j].lower)) visit(j, 1, model_.bounds[j].lower);
      if (std::isfinite(model_.bounds[j].upper)) visit(j, -1, model_.bounds[j].upper);
    }
  }

  const Model& model_;
  const Fit& fit_;
  Values aim_;
  Evaluator residuals_;
  Evaluator constraints_;
  Tape assumed_tape_;
  std::optional<Evaluator> assumed_;
};

/// The part of the Hessian that Gauss and Newton leave out, learnt by BFGS updates that keep it semidefinite.
class Curvature {
 public:
  explicit Curvature(std::size_t n) : b_{n, n, Values(n * n)} {}

  [[nodiscard]] const Rows& matrix() const { return b_; }

  void learn(const Values& step, const Values& change) {
    const Values expected = times(b_, step);
    const double along = dot_of(step, expected);
    const double seen = dot_of(step, change);
    const bool convex = seen > 1e-3 * std::sqrt(dot_of(step, step) * dot_of(change, change));
    if (along > 0) add_outer(expected, (convex ? -0.9999 : -0.8) / along);
    if (convex) add_outer(change, 1 / seen);
  }

 private:
  void add_outer(const Values& v, double factor) {
    for (std::size_t i = 0; i < v.size(); ++i) {
      for (std::size_t j = 0; j < v.size(); ++j) b_.values[i * v.size() + j] += factor * v[i] * v[j];
    }
  }

  Rows b_;
};

/// Levenberg-Marquardt steps on |residuals|^2 + weight^2 |violation|^2. Without a weight, on the violation
/// alone.
class Round {
 public:
  Round(Sampler& sampler, Point& x, std::optional<double> weight, double& damping)
      : sampler_(sampler),
        x_(x),
        fits_(weight.has_value()),
        weight_(weight.value_or(1)),
        damping_(damping),
        curvature_(x.size()) {
    sampler_.constraints(x_, at_);
    if (fits_) sampler_.residuals(x_, at_);
    multipliers_.resize(at_.inequalities.size());
  }

  [[nodiscard]] double misfit() const { return dot_of(at_.residuals, at_.residuals); }
  [[nodiscard]] double violation() const {
    return std::sqrt(squared_violation(at_.equalities, at_.inequalities));
  }

  /// Ends once three steps in a row each gain less than `tolerance` of the merit, or that is below `enough`.
  void run(double tolerance, int iterations, double enough, const StopRequest& stop) {
    Values step;
    Values before;
    for (int slow = 0; iterations-- > 0 && slow < 3 && !(stop && stop());) {
      const double merit = merit_of(at_);
      if (!std::isfinite(merit) || merit <= enough) return;
      const Triple<Rows> slopes = sampler_.derivatives(fits_);
      if (fits_ && !step.empty()) {
        Values change = lagrangian_gradient(slopes);
        add_to(change, before, -1);
        curvature_.learn(step, change);
      }
      step = take_step(slopes, merit, tolerance);
      if (step.empty()) return;
      if (fits_) before = lagrangian_gradient(slopes);
      slow = merit_of(at_) > (1 - tolerance) * merit ? slow + 1 : 0;
    }
  }

 private:
  [[nodiscard]] double penalty(const Values& c, const Values& g) const {
    return weight_ * weight_ * squared_violation(c, g);
  }
  [[nodiscard]] double merit_of(const Triple<Values>& at) const {
    return dot_of(at.residuals, at.residuals) + penalty(at.equalities, at.inequalities);
  }

  [[nodiscard]] Values lagrangian_gradient(const Triple<Rows>& slopes) const {
    Values gradient = transposed_times(slopes.residuals, at_.residuals);
    add_to(gradient, transposed_times(slopes.equalities, foreseen_), weight_ * weight_);
    add_to(gradient, transposed_times(slopes.inequalities, multipliers_), -1);
    return gradient;
  }

  /// Moves to a better point, and returns the step; nothing if there is none.
  Values take_step(const Triple<Rows>& slopes, double merit, double tolerance) {
    const std::size_t n = x_.size();
    Rows hessian = gram_of_columns(slopes.residuals);
    add_to(hessian.values, curvature_.matrix().values);
    const Values slope = transposed_times(slopes.residuals, at_.residuals);
    for (int attempt = 0; attempt < 10; ++attempt, damping_ *= 3 * attempt) {
      Rows damped = hessian;
      for (std::size_t j = 0; j < n; ++j) damped.values[j * n + j] += damping_ * merit;
      PenalisedStep solver(damped, slope, slopes.equalities, slopes.inequalities, weight_);
      Values step = solver.solve(at_.equalities, at_.inequalities, multipliers_);
      Triple<Values> linear = at_;
      add_to(linear.equalities, times(slopes.equalities, step));
      add_to(linear.inequalities, times(slopes.inequalities, step));
      const double floor = penalty(linear.equalities, linear.inequalities);
      const double promised =
          merit - misfit() - 2 * dot_of(slope, step) - dot_of(step, times(hessian, step)) - floor;
      if (promised >= 0 && promised < 0.01 * tolerance * merit && damping_ < 1) break;
      if (!(promised > 0)) continue;
      foreseen_ = linear.equalities;

      Triple<Values> trial = bend(solver, slopes, step, floor + 0.05 * promised);
      Point next = x_;
      add_to(next, step);
      if (fits_) sampler_.residuals(next, trial);
      const double quality = (merit - merit_of(trial)) / promised;
      if (!(quality > 1e-3)) continue;
      damping_ = std::max(1e-7, damping_ * (quality > 0.6 ? 0.25 : quality > 0.25 ? 0.8 : 2));
      x_ = std::move(next);
      at_ = std::move(trial);
      return step;
    }
    damping_ = std::min(damping_, 1.0);
    return {};
  }

  /// Solves again with the constraints' curvature along `step` added, until the penalty is down to `aim`.
  /// The sampler is left at the end of the step.
  Triple<Values> bend(PenalisedStep& solver, const Triple<Rows>& slopes, Values& step, double aim) {
    const auto sample = [&](const Values& move) {
      Point y = x_;
      add_to(y, move);
      Triple<Values> at;
      sampler_.constraints(y, at);
      return at;
    };
    Triple<Values> best = sample(step);
    for (int correction = 0; correction < (fits_ ? max_corrections : 1); ++correction) {
      const double cost = penalty(best.equalities, best.inequalities);
      if (cost <= aim || !std::isfinite(cost)) break;
      Triple<Values> shifted = best;
      add_to(shifted.equalities, times(slopes.equalities, step), -1);
      add_to(shifted.inequalities, times(slopes.inequalities, step), -1);
      Values bent = solver.solve(shifted.equalities, shifted.inequalities, multipliers_);
      Triple<Values> next = sample(bent);
      const double next_cost = penalty(next.equalities, next.inequalities);
      if (next_cost >= cost) return sample(step);
      step = std::move(bent);
      best = std::move(next);
      if (next_cost - aim > 0.7 * (cost - aim)) break;
    }
    return best;
  }

  Sampler& sampler_;
  Point& x_;
  bool fits_;
  double weight_;
  double& damping_;  ///< In units of the merit.
  Triple<Values> at_;
  Values foreseen_;  ///< The equalities after the last step, to first order: their multipliers over weight^2.
  Values multipliers_;
  Curvature curvature_;
};

class Descent {
 public:
  Descent(const Model& model, const Fit& fit, Point& x, const StopRequest& stop)
      : fit_(fit), sampler_(model, fit), x_(x), stop_(stop) {}

  bool run(double tolerance, const WarmStart& warm_start) {
    assume(warm_start.imposed);
    double weight = fit_.first_weight * (fit_.needs_feasible_start ? 1 : warm_start.weight_factor);
    const bool settled =
        Round(sampler_, x_, std::nullopt, damping_).violation() < 1e3 * feasibility_tolerance;
    if (settled) {
      adopt_assumptions(0);
    } else if (!open(warm_start)) {
      return false;
    }
    bool fine = false;
    double last_violation = infinity;
    for (int count = 0; count < max_rounds; ++count, weight *= weight_growth) {
      damping_ = std::min(damping_, 1.0);
      Round round(sampler_, x_, weight, damping_);
      const bool exact = fine || settled;
      round.run(exact ? std::max(100 * tolerance, 1e-10) : rough_tolerance,
                exact ? fine_iterations : rough_iterations, 1e-26, stop_);
      const double violation = round.violation();
      // The penalty's share of the merit is about what the objective still owes to the violation.
      const double owed = weight * weight * violation * violation / (round.misfit() + 1e-24);
      if (owed > 1 && violation > 0.25 * last_violation) return false;
      const bool adopted = violation < 1e-4 && adopt_assumptions(violation);
      if (exact && !adopted && (owed < std::sqrt(tolerance) / 10 || violation < 1e-13)) break;
      fine = fine || owed < 0.02;
      last_violation = violation;
    }
    return project(1e-14) ||
           (adopt_assumptions(Round(sampler_, x_, std::nullopt, damping_).violation()) && project(1e-14));
  }

 private:
  void assume(Indices assumed) {
    assumed_ = std::move(assumed);
    sampler_.assume(assumed_);
  }

  /// With the abscissae held, the order conditions are nearly linear, and have solutions that no short path
  /// leads to.
  bool open(const WarmStart& warm_start) {
    if (!warm_start.features.empty()) {
      constexpr double hold = 100;
      sampler_.aim_at(warm_start.features);
      Round(sampler_, x_, hold, damping_).run(0.02, 40, 1e-6, stop_);
      sampler_.aim_at({});
    }
    return !fit_.needs_feasible_start || project(1e-8, 60);
  }

  /// Moves to the constraints by short steps.
  bool project(double aim, int iterations = 30) {
    double damping = 1;
    Round round(sampler_, x_, std::nullopt, damping);
    round.run(0.03, iterations, aim * aim, stop_);
    return round.violation() <= std::max(100 * aim, feasibility_tolerance / 10);
  }

  /// Imposes the assumptions that hold, and those that are missed only as a double root would be at this
  /// violation. One that is small by chance contradicts the others or leads far away, so each choice is tried
  /// first. True if the point has moved.
  bool adopt_assumptions(double violation) {
    constexpr double holds = 1e-9;
    const Values sizes =
        map_entries(Evaluator(fit_.optional_equalities).values(x_), [](double x) { return std::abs(x); });
    const Indices known = assumed_;
    const auto below = [&](double limit) {
      Indices chosen = known;
      for (std::size_t i = 0; i < sizes.size(); ++i) {
        if (sizes[i] > 0 && sizes[i] <= limit && std::ranges::count(known, i) == 0) chosen.push_back(i);
      }
      return chosen;
    };
    const Indices certain = below(holds);
    const Point origin = x_;
    std::size_t tried = 0;
    for (const double limit : {10 * std::sqrt(violation), std::sqrt(violation), 100 * violation}) {
      const Indices chosen = below(std::min(limit, 1e-2));
      if (chosen.size() <= certain.size() || chosen.size() == tried) continue;
      tried = chosen.size();
      const double before = Round(sampler_, x_, 1, damping_).misfit();
      assume(chosen);
      if (project(1e-12, 10) && (Round(sampler_, x_, 1, damping_).misfit() < 2 * before || violation < 1e-9))
        return true;
      x_ = origin;
    }
    if (tried > 0 || certain.size() > known.size()) assume(certain);
    return false;
  }

  const Fit& fit_;
  Sampler sampler_;
  Point& x_;
  const StopRequest& stop_;
  Indices assumed_;
  double damping_ = 1;
};

}  // namespace

bool solve_least_squares(const Model& model, Point& x, double tolerance, const StopRequest& stop,
                         const WarmStart& warm_start) {
  if (!x.empty() && !Descent(model, model.fit.value(), x, stop).run(tolerance, warm_start)) return false;
  model.clamp(x);
  return model.violation(Evaluator(model.rows).values(x)) <= feasibility_tolerance;
}

}  // namespace tabopt::optimizer
