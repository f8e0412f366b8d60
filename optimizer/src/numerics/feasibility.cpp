#include "numerics/feasibility.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <tabopt/tableau/matrix.hpp>

#include "numerics/slsqp.hpp"

namespace tabopt::optimizer {
namespace {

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
    } else if (values[i] < 0.1) {
      watched.push_back(i);
    }
  }
  Point next = x;
  const auto predicted = [&](std::size_t i) {
    double value = values[i];
    for (std::size_t j = 0; j < n; ++j) value += jacobian[i * n + j] * (next[j] - x[j]);
    return value;
  };
  for (int pass = 0; pass < 4; ++pass) {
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
  const double reach = 1e5 * scale;  // Constraints further away than this cannot matter.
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
  run_slsqp(linear, step, 1e-9, 4);
  return step;
}

}  // namespace

bool restore_feasibility(const Model& model, Evaluator& evaluator, Point& x) {
  std::vector<double> values = evaluator.values(x);
  double merit = squared_violation(model, values);
  const std::size_t few = 2 + model.equality_count / 4;
  double caution = 0.05;
  int slow_steps = 0;
  std::size_t extra = 0;
  for (int iteration = 0; iteration < 60 * model.patience && slow_steps < 4 && std::isfinite(merit);
       ++iteration) {
    if (model.violation(values) <= feasibility_tolerance) return true;
    const std::vector<double>& jacobian = evaluator.jacobian();
    for (int attempt = 0;; ++attempt, caution *= 8, extra += few) {
      if (attempt == 5) return false;
      Point next = damped_step(model, x, values, jacobian, movable(model, x, values, jacobian, extra),
                               caution * merit);
      const std::vector<double>& next_values = evaluator.values(next);
      const double next_merit = squared_violation(model, next_values);
      if (next_merit >= merit) continue;
      slow_steps = next_merit > (1 - 0.1 / (model.patience * model.patience)) * merit ? slow_steps + 1 : 0;
      extra = next_merit > 0.5 * merit ? few * (1 + slow_steps) : 0;
      x = std::move(next);
      values = next_values;
      merit = next_merit;
      caution = std::max(caution / 2, 0.01);
      break;
    }
  }
  return model.violation(values) <= feasibility_tolerance;
}

bool step_inside(const Model& model, Point& x, double margin) {
  Evaluator evaluator(model.rows);
  for (int iteration = 0; iteration < 12; ++iteration) {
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
    if (shortfall <= margin / 4 && residual <= margin / 100) return true;

    const double scale = std::max(residual, shortfall);
    const Point step = projection_step(model, x, values, evaluator.jacobian(), margin, scale);
    if (std::ranges::all_of(step, [](double component) { return component == 0; })) return false;
    for (std::size_t j = 0; j < x.size(); ++j) x[j] += scale * step[j];
  }
  return false;
}

}  // namespace tabopt::optimizer
