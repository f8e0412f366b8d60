#include "numerics/feasibility.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <tabopt/tableau/matrix.hpp>

#include "numerics/slsqp.hpp"

namespace tabopt::optimizer {
namespace {

/// The damping of a step, in units of the squared violation (Yamashita and Fukushima, Computing Suppl. 15,
/// 2001). It rises fast and falls slowly, since a start is far from the constraints.
constexpr double first_restoration_damping = 0.05;
constexpr double least_restoration_damping = 0.01;
constexpr double damping_after_rejection = 8;
constexpr double damping_after_acceptance = 0.5;
/// Most random starts lead nowhere, so they are given up early: after this many iterations, after this many
/// rejected trials of one step, or after this many steps in a row that each gain less than `slow_gain`.
constexpr int restoration_iterations = 60;
constexpr int restoration_trials = 5;
constexpr int slow_steps_to_give_up = 4;
constexpr double slow_gain = 0.1;
/// After a step that leaves more than this share of the squared violation, coordinates may leave their
/// bounds.
constexpr double share_for_release = 0.5;
/// An inequality with less to spare may be broken by one step, so the step watches it.
constexpr double watched_slack = 0.1;
/// A step is solved again when bounds or inequalities join it. The next iteration mends what is left.
constexpr int active_set_passes = 4;

/// Newton's method needs a few steps from a nearly feasible point, and more only where it converges linearly.
constexpr int projection_iterations = 12;
/// Constraints that are further away than this many times the violation cannot matter to a projection.
constexpr double projection_reach = 1e5;
/// SLSQP starts with the unit Hessian, which is exact for a projection, so its first step solves it.
constexpr int projection_evaluations = 4;
constexpr double projection_tolerance = 1e-9;
/// The margin must be this many times what an inequality lacks of it, and what an equality misses by. A later
/// exact solve of the equalities then leaves the inequalities inside.
constexpr double margin_per_shortfall = 4;
constexpr double margin_per_residual = 100;

double squared_violation(const Model& model, const std::vector<double>& values) {
  double sum = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (i < model.first_inequality() || !(values[i] >= 0)) sum += values[i] * values[i];
  }
  return std::isfinite(sum) ? sum : infinity;
}

/// The coordinates off their bounds, and up to `extra` of those that would lower the violation fastest.
Indices movable(const Model& model, const Point& x, const std::vector<double>& values,
                const std::vector<double>& jacobian, std::size_t extra) {
  const std::size_t n = x.size();
  std::vector<double> slope(n);
  for (std::size_t i = 1; i < values.size() && extra > 0; ++i) {
    if (i >= model.first_inequality() && values[i] >= 0) continue;
    for (std::size_t j = 0; j < n; ++j) slope[j] += values[i] * jacobian[i * n + j];
  }
  for (std::size_t j = 0; j < n; ++j) slope[j] *= model.side(x, j);
  Indices free = model.interior(x);
  for (const std::size_t j : largest_above(slope, 0, extra)) free.push_back(j);
  return free;
}

/// The damped Gauss-Newton step. A coordinate that would cross its bound stops there, and the others make up
/// for it; an inequality that the step would break joins the equations.
Point damped_step(const Model& model, const Point& x, const std::vector<double>& values,
                  const std::vector<double>& jacobian, Indices free, double damping) {
  const std::size_t n = x.size();
  Indices rows;
  Indices watched;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (i < model.first_inequality() || values[i] < 0) {
      rows.push_back(i);
    } else if (values[i] < watched_slack) {
      watched.push_back(i);
    }
  }
  Point next = x;
  const auto predicted = [&](std::size_t i) {
    double value = values[i];
    for (std::size_t j = 0; j < n; ++j) value += jacobian[i * n + j] * (next[j] - x[j]);
    return value;
  };
  for (int pass = 0; pass < active_set_passes; ++pass) {
    for (const std::size_t j : free) next[j] = x[j];
    const std::vector<double> step =
        damped_solve(submatrix(jacobian, n, rows, free), map_entries(rows, predicted), damping);
    for (std::size_t k = 0; k < free.size(); ++k) next[free[k]] -= step[k];
    const std::size_t stopped = std::erase_if(free, [&](std::size_t j) {
      return next[j] < model.bounds[j].lower || next[j] > model.bounds[j].upper;
    });
    const std::size_t joined = std::erase_if(watched, [&](std::size_t i) {
      if (predicted(i) >= 0) return false;
      rows.push_back(i);
      return true;
    });
    model.clamp(next);
    if (stopped + joined == 0) break;
  }
  return next;
}

/// The shortest step that meets the linearised constraints, in units of `scale`.
Point projection_step(const Model& model, const Point& x, const std::vector<double>& values,
                      const std::vector<double>& jacobian, double margin, double scale) {
  const std::size_t n = x.size();
  const double reach = projection_reach * scale;
  Indices all(n);
  std::iota(all.begin(), all.end(), 0);
  Indices equalities(model.equality_count);
  std::iota(equalities.begin(), equalities.end(), 1);
  Indices rows = map_entries(independent_rows(submatrix(jacobian, n, equalities, all)),
                             [](std::size_t k) { return k + 1; });

  Model linear;
  linear.equality_count = rows.size();
  for (std::size_t i = model.first_inequality(); i < values.size(); ++i) {
    if (values[i] < reach) rows.push_back(i);
  }
  for (std::size_t j = 0; j < n; ++j) {
    const double lower = model.bounds[j].lower + margin - x[j];
    const double upper = model.bounds[j].upper - margin - x[j];
    linear.bounds.push_back(
        {lower > -reach ? lower / scale : -infinity, upper < reach ? upper / scale : infinity});
  }
  linear.rows = Tape(n, [&](std::span<const Traced> step) {
    std::vector<Traced> outputs(1);
    for (const Traced& component : step) outputs[0] -= 0.5 * component * component;
    for (const std::size_t i : rows) {
      outputs.emplace_back((values[i] - (i < model.first_inequality() ? 0 : margin)) / scale);
      for (std::size_t j = 0; j < n; ++j) outputs.back() += jacobian[i * n + j] * step[j];
    }
    return outputs;
  });
  Point step(n);
  linear.clamp(step);
  run_slsqp(linear, step, projection_tolerance, projection_evaluations);
  return step;
}

}  // namespace

bool restore_feasibility(const Model& model, Evaluator& evaluator, Point& x) {
  std::vector<double> values = evaluator.values(x);
  double merit = squared_violation(model, values);
  // How many coordinates leave their bounds at a time.
  const std::size_t few = 2 + model.equality_count / 4;
  double damping_per_merit = first_restoration_damping;
  int slow_steps = 0;
  std::size_t extra = 0;
  for (int iteration = 0; iteration < restoration_iterations * model.patience &&
                          slow_steps < slow_steps_to_give_up && std::isfinite(merit);
       ++iteration) {
    if (model.violation(values) <= feasibility_tolerance) return true;
    const std::vector<double>& jacobian = evaluator.jacobian();
    for (int attempt = 0;; ++attempt, damping_per_merit *= damping_after_rejection, extra += few) {
      if (attempt == restoration_trials) return false;
      Point next = damped_step(model, x, values, jacobian, movable(model, x, values, jacobian, extra),
                               damping_per_merit * merit);
      const std::vector<double>& next_values = evaluator.values(next);
      const double next_merit = squared_violation(model, next_values);
      if (next_merit >= merit) continue;
      slow_steps =
          next_merit > (1 - slow_gain / (model.patience * model.patience)) * merit ? slow_steps + 1 : 0;
      extra = next_merit > share_for_release * merit ? few * (1 + slow_steps) : 0;
      x = std::move(next);
      values = next_values;
      merit = next_merit;
      damping_per_merit = std::max(damping_per_merit * damping_after_acceptance, least_restoration_damping);
      break;
    }
  }
  return model.violation(values) <= feasibility_tolerance;
}

bool step_inside(const Model& model, Point& x, double margin) {
  Evaluator evaluator(model.rows);
  for (int iteration = 0; iteration < projection_iterations; ++iteration) {
    const std::vector<double>& values = evaluator.values(x);
    if (!std::isfinite(model.violation(values))) return false;
    double residual = 0;
    double shortfall = 0;
    for (std::size_t i = 1; i < model.first_inequality(); ++i)
      residual = std::max(residual, std::abs(values[i]));
    for (std::size_t i = model.first_inequality(); i < values.size(); ++i)
      shortfall = std::max(shortfall, margin - values[i]);
    for (std::size_t j = 0; j < x.size(); ++j) {
      shortfall =
          std::max({shortfall, model.bounds[j].lower + margin - x[j], x[j] - model.bounds[j].upper + margin});
    }
    if (shortfall <= margin / margin_per_shortfall && residual <= margin / margin_per_residual) return true;

    const double scale = std::max(residual, shortfall);
    const Point step = projection_step(model, x, values, evaluator.jacobian(), margin, scale);
    if (std::ranges::all_of(step, [](double component) { return component == 0; })) return false;
    for (std::size_t j = 0; j < x.size(); ++j) x[j] += scale * step[j];
  }
  return false;
}

}  // namespace tabopt::optimizer
