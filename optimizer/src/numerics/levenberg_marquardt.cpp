#include "numerics/levenberg_marquardt.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <tabopt/tableau/matrix.hpp>

namespace tabopt::optimizer {
namespace {

using Values = std::vector<double>;

/// One slow step may only be turning a corner of the valley, so a run ends after this many in a row.
constexpr int slow_steps_to_converge = 3;

/// Each rejected trial multiplies the damping by `damping_growth` times the number of trials so far, so these
/// trials span eleven orders of magnitude.
constexpr int trials_per_step = 10;
constexpr int damping_growth = 3;
/// Keeps the damped Hessian definite where the residuals do not depend on some direction.
constexpr double min_damping = 1e-7;
/// A lightly damped step that predicts less than this share of the gain asked for shows convergence.
constexpr double negligible_share_of_gain = 0.01;

/// The gain ratio is the actual reduction of the merit over the predicted one. Any real gain is accepted,
/// and the ratio sets the next damping as it would a trust radius (Nocedal and Wright, Numerical
/// Optimization, 2006, section 4.1).
constexpr double acceptable_gain_ratio = 1e-3;
constexpr double fair_gain_ratio = 0.25;
constexpr double good_gain_ratio = 0.6;
constexpr double damping_after_poor_step = 2;
constexpr double damping_after_fair_step = 0.8;
constexpr double damping_after_good_step = 0.25;

/// Second-order corrections need no new derivatives, so they are cheap.
constexpr int max_corrections = 8;
/// They end once the constraints' curvature costs only this share of the predicted reduction, or once one of
/// them leaves more than `slow_correction` of the excess.
constexpr double share_lost_to_curvature = 0.05;
constexpr double slow_correction = 0.7;

/// BFGS's curvature condition, as the cosine between the step and the change of the gradient.
constexpr double min_curvature_cosine = 1e-3;
/// The share of the old curvature along the step that an update removes. All of it could leave the matrix
/// indefinite by round-off. Where the condition fails nothing is put back, so a fifth stays, as in Powell's
/// damped update.
constexpr double share_replaced = 0.9999;
constexpr double share_forgotten = 0.8;

double dot_of(const Values& x, const Values& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

void add_to(Values& x, const Values& y, double factor = 1) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += factor * y[i];
}

double squared_violation(const Values& equalities, const Values& inequalities) {
  double sum = dot_of(equalities, equalities);
  for (const double value : inequalities) sum += value >= 0 ? 0 : value * value;
  return std::isfinite(sum) ? sum : infinity;
}

void add_outer_product(Rows& b, const Values& v, double factor) {
  for (std::size_t i = 0; i < v.size(); ++i) {
    for (std::size_t j = 0; j < v.size(); ++j) b.values[i * v.size() + j] += factor * v[i] * v[j];
  }
}

/// A structured secant update, which learns only the Hessian's second-order term (Dennis, Gay and Welsch, ACM
/// Trans. Math. Softw. 7, 1981). It has the form of BFGS, which keeps that term semidefinite.
void structured_bfgs_update(Rows& b, const Values& step, const Values& gradient_change) {
  const Values expected = times(b, step);
  const double old_curvature = dot_of(step, expected);
  const double curvature = dot_of(step, gradient_change);
  const bool convex = curvature > min_curvature_cosine * std::sqrt(dot_of(step, step) *
                                                                   dot_of(gradient_change, gradient_change));
  if (old_curvature > 0)
    add_outer_product(b, expected, -(convex ? share_replaced : share_forgotten) / old_curvature);
  if (convex) add_outer_product(b, gradient_change, 1 / curvature);
}

double damping_factor(double gain_ratio) {
  if (gain_ratio > good_gain_ratio) return damping_after_good_step;
  return gain_ratio > fair_gain_ratio ? damping_after_fair_step : damping_after_poor_step;
}

}  // namespace

FitEvaluator::FitEvaluator(const Model& model, const Fit& fit)
    : model_(model), fit_(fit), residuals_(fit.residuals), constraints_(fit.constraints) {}

template <class Visit>
void FitEvaluator::for_each_bound(Visit visit) const {
  for (std::size_t j = 0; j < model_.bounds.size(); ++j) {
    if (std::isfinite(model_.bounds[j].lower)) visit(j, 1, model_.bounds[j].lower);
    if (std::isfinite(model_.bounds[j].upper)) visit(j, -1, model_.bounds[j].upper);
  }
}

void FitEvaluator::impose(const Indices& chosen) {
  imposed_.reset();
  if (chosen.empty()) return;
  imposed_tape_ = Tape(model_.bounds.size(), [&](std::span<const Traced> x) {
    const std::vector<Traced> all = fit_.optional_equalities.replay(x);
    return map_entries(chosen, [&](std::size_t i) { return all[i]; });
  });
  imposed_.emplace(imposed_tape_);
}

void FitEvaluator::aim_at(Values features) {
  aim_ = std::move(features);
  residuals_ = Evaluator(aim_.empty() ? fit_.residuals : fit_.features);
}

void FitEvaluator::residuals(const Point& x, RowGroups<Values>& at) {
  at.residuals = residuals_.values(x);
  if (!aim_.empty()) add_to(at.residuals, aim_, -1);
}

void FitEvaluator::constraints(const Point& x, RowGroups<Values>& at) {
  const Values& rows = constraints_.values(x);
  at.equalities.assign(rows.begin(), rows.begin() + model_.equality_count);
  at.inequalities.assign(rows.begin() + model_.equality_count, rows.end());
  if (imposed_) std::ranges::copy(imposed_->values(x), std::back_inserter(at.equalities));
  for_each_bound(
      [&](std::size_t j, double sign, double end) { at.inequalities.push_back(sign * (x[j] - end)); });
}

RowGroups<Rows> FitEvaluator::jacobians(bool with_residuals) {
  const std::size_t n = model_.bounds.size();
  const Values& rows = constraints_.jacobian();
  const auto split = rows.begin() + model_.equality_count * n;
  RowGroups<Rows> all{{0, n, with_residuals ? residuals_.jacobian() : Values()},
                      {0, n, {rows.begin(), split}},
                      {0, n, {split, rows.end()}}};
  if (imposed_) std::ranges::copy(imposed_->jacobian(), std::back_inserter(all.equalities.values));
  Values& gradients = all.inequalities.values;
  for_each_bound([&](std::size_t j, double sign, double /*end*/) {
    gradients.resize(gradients.size() + n);
    gradients[gradients.size() - n + j] = sign;
  });
  for (Rows* group : {&all.residuals, &all.equalities, &all.inequalities})
    group->count = group->values.size() / n;
  return all;
}

LevenbergMarquardt::LevenbergMarquardt(FitEvaluator& evaluator, Point& x, std::optional<double> weight,
                                       double& damping)
    : evaluator_(evaluator),
      x_(x),
      fits_(weight.has_value()),
      weight_(weight.value_or(1)),
      damping_(damping),
      second_order_term_{x.size(), x.size(), Values(x.size() * x.size())} {
  evaluator_.constraints(x_, at_);
  if (fits_) evaluator_.residuals(x_, at_);
  multipliers_.resize(at_.inequalities.size());
}

double LevenbergMarquardt::sum_of_squares() const {
  return dot_of(at_.residuals, at_.residuals);
}

double LevenbergMarquardt::violation() const {
  return std::sqrt(squared_violation(at_.equalities, at_.inequalities));
}

Termination LevenbergMarquardt::run(const Limits& limits, const StopRequest& stop) {
  Values step;
  Values last_gradient;
  int slow_steps = 0;
  for (int iteration = 0; iteration < limits.iterations; ++iteration) {
    if (stop && stop()) return Termination::stopped;
    const double merit = merit_of(at_);
    if (!std::isfinite(merit)) return Termination::not_finite;
    if (merit <= limits.merit) return Termination::converged;
    const RowGroups<Rows> jacobians = evaluator_.jacobians(fits_);
    if (fits_ && !step.empty()) {
      Values change = lagrangian_gradient(jacobians);
      add_to(change, last_gradient, -1);
      structured_bfgs_update(second_order_term_, step, change);
    }
    if (const std::optional<Termination> end = take_step(jacobians, merit, limits.relative_gain, step)) {
      damping_ = std::min(damping_, initial_damping);
      return *end;
    }
    if (fits_) last_gradient = lagrangian_gradient(jacobians);
    slow_steps = merit_of(at_) > (1 - limits.relative_gain) * merit ? slow_steps + 1 : 0;
    if (slow_steps == slow_steps_to_converge) return Termination::converged;
  }
  return Termination::iteration_limit;
}

double LevenbergMarquardt::penalty(const Values& equalities, const Values& inequalities) const {
  return weight_ * weight_ * squared_violation(equalities, inequalities);
}

double LevenbergMarquardt::merit_of(const RowGroups<Values>& at) const {
  return dot_of(at.residuals, at.residuals) + penalty(at.equalities, at.inequalities);
}

Values LevenbergMarquardt::lagrangian_gradient(const RowGroups<Rows>& jacobians) const {
  Values gradient = transposed_times(jacobians.residuals, at_.residuals);
  add_to(gradient, transposed_times(jacobians.equalities, predicted_equalities_), weight_ * weight_);
  add_to(gradient, transposed_times(jacobians.inequalities, multipliers_), -1);
  return gradient;
}

std::optional<Termination> LevenbergMarquardt::take_step(const RowGroups<Rows>& jacobians, double merit,
                                                         double relative_gain, Values& step) {
  const std::size_t n = x_.size();
  Rows hessian = gram_of_columns(jacobians.residuals);
  add_to(hessian.values, second_order_term_.values);
  const Values gradient = transposed_times(jacobians.residuals, at_.residuals);
  for (int trial = 0; trial < trials_per_step; ++trial, damping_ *= damping_growth * trial) {
    Rows damped = hessian;
    for (std::size_t j = 0; j < n; ++j) damped.values[j * n + j] += damping_ * merit;
    PenalisedStep solver(damped, gradient, jacobians.equalities, jacobians.inequalities, weight_);
    step = solver.solve(at_.equalities, at_.inequalities, multipliers_);
    RowGroups<Values> linear = at_;
    add_to(linear.equalities, times(jacobians.equalities, step));
    add_to(linear.inequalities, times(jacobians.inequalities, step));
    const double linear_penalty = penalty(linear.equalities, linear.inequalities);
    const double predicted_reduction = merit - sum_of_squares() - 2 * dot_of(gradient, step) -
                                       dot_of(step, times(hessian, step)) - linear_penalty;
    if (predicted_reduction >= 0 && predicted_reduction < negligible_share_of_gain * relative_gain * merit &&
        damping_ < initial_damping)
      return Termination::converged;
    if (!(predicted_reduction > 0)) continue;
    predicted_equalities_ = linear.equalities;

    RowGroups<Values> reached = second_order_correction(
        solver, jacobians, step, linear_penalty + share_lost_to_curvature * predicted_reduction);
    Point next = x_;
    add_to(next, step);
    if (fits_) evaluator_.residuals(next, reached);
    const double gain_ratio = (merit - merit_of(reached)) / predicted_reduction;
    if (!(gain_ratio > acceptable_gain_ratio)) continue;
    damping_ = std::max(min_damping, damping_ * damping_factor(gain_ratio));
    x_ = std::move(next);
    at_ = std::move(reached);
    return std::nullopt;
  }
  return Termination::no_progress;
}

/// Solves again with the constraints' curvature along `step` added, until the penalty is down to `aim`
/// (Fletcher, Lecture Notes in Math. 912, 1982). The evaluator is left at the end of the step.
RowGroups<Values> LevenbergMarquardt::second_order_correction(PenalisedStep& solver,
                                                              const RowGroups<Rows>& jacobians, Values& step,
                                                              double aim) {
  const auto constraints_after = [&](const Values& move) {
    Point y = x_;
    add_to(y, move);
    RowGroups<Values> at;
    evaluator_.constraints(y, at);
    return at;
  };
  RowGroups<Values> best = constraints_after(step);
  for (int correction = 0; correction < (fits_ ? max_corrections : 1); ++correction) {
    const double cost = penalty(best.equalities, best.inequalities);
    if (cost <= aim || !std::isfinite(cost)) break;
    RowGroups<Values> shifted = best;
    add_to(shifted.equalities, times(jacobians.equalities, step), -1);
    add_to(shifted.inequalities, times(jacobians.inequalities, step), -1);
    Values corrected = solver.solve(shifted.equalities, shifted.inequalities, multipliers_);
    RowGroups<Values> next = constraints_after(corrected);
    const double next_cost = penalty(next.equalities, next.inequalities);
    if (next_cost >= cost) return constraints_after(step);
    step = std::move(corrected);
    best = std::move(next);
    if (next_cost - aim > slow_correction * (cost - aim)) break;
  }
  return best;
}

}  // namespace tabopt::optimizer
