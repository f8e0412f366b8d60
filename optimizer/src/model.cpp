#include "model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "equalities.hpp"
#include "inequalities.hpp"
#include "parametrisation.hpp"
#include "random.hpp"

namespace tabopt {
namespace {

/// Brings typical error norms near 1, where the local solver's first steps have the right length.
constexpr double error_scale = 30;
/// Rounds off the norm's corner at 0, which is reached when the next order is attainable.
constexpr double error_smoothing = 1e-7;

Traced error_norm(const Specification& spec, const std::vector<Traced>& entries) {
  const Shape& shape = spec.shape;
  const Forest forest(spec.is_pair() ? Colouring::full : Colouring::single, spec.order + 1);
  const Tableau<Traced> first = shape.tableau(entries, spec.parts.front());
  const Tableau<Traced> second = shape.tableau(entries, spec.parts.back());
  ElementaryWeights<Traced> weights(forest, first.a, second.a);
  Traced sum = error_smoothing * error_smoothing;
  for (const Colour root : spec.parts) {
    const std::vector<Traced> b = shape.row(entries, root, shape.stages);
    for (std::size_t tree = forest.begin_of(spec.order + 1); tree < forest.end_of(spec.order + 1); ++tree) {
      const Traced term = weights.residual(b, tree) / static_cast<double>(forest[tree].symmetry);
      sum += term * term;
    }
  }
  return sqrt(sum) - error_smoothing;
}

Traced score(const Specification& spec, const std::vector<Traced>& entries) {
  const Shape& shape = spec.shape;
  switch (spec.objective) {
    case Objective::sum:
      return std::accumulate(entries.begin() + shape.theta(0), entries.end(), Traced());
    case Objective::weight:
      return entries[shape.theta(shape.weights - 1)];
    case Objective::error:
      return -error_scale * error_norm(spec, entries);
    case Objective::cfl:
    case Objective::ssp:
      break;
  }
  return entries[shape.radius()];
}

/// Which rows say nothing: those that are 0, or an inequality's positive constant, at two random points.
std::vector<bool> idle_rows(const Model& model) {
  Random random{0};
  Evaluator evaluator(model.rows);
  const auto sample = [&] {
    Point x(model.bounds.size());
    for (double& value : x) value = random.uniform(0.3, 0.6);
    return evaluator.values(x);
  };
  const std::vector<double> first = sample();
  const std::vector<double> second = sample();
  std::vector<bool> idle(first.size());
  for (std::size_t i = 1; i < idle.size(); ++i) {
    const bool vanishes = std::abs(first[i]) + std::abs(second[i]) < 1e-13;
    idle[i] = vanishes || (i >= model.first_inequality() && first[i] > 0 && first[i] == second[i]);
  }
  return idle;
}

}  // namespace

double Model::violation(const std::vector<double>& values) const {
  double worst = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) return infinity;
    if (i > 0) worst = std::max(worst, i < first_inequality() ? std::abs(values[i]) : -values[i]);
  }
  return worst;
}

void Model::clamp(Point& x) const {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::clamp(x[j], bounds[j].lower, bounds[j].upper);
}

std::vector<std::size_t> Model::interior(const Point& x) const {
  std::vector<std::size_t> inside;
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (side(x, j) == 0) inside.push_back(j);
  }
  return inside;
}

Model build_model(const Specification& spec, std::vector<Interval> bounds,
                  const std::function<Chart(std::span<const Traced>)>& chart) {
  Model model;
  const std::size_t n = bounds.size();
  model.bounds = std::move(bounds);
  model.patience = spec.order >= 5 ? 10 : 1;
  model.entries = Tape(n, [&](std::span<const Traced> x) { return chart(x).entries; });
  model.rows = Tape(n, [&](std::span<const Traced> x) {
    const Chart own = chart(x);
    std::vector<Traced> rows = {score(spec, own.entries)};
    rows.insert(rows.end(), own.equalities.begin(), own.equalities.end());
    for (const Traced& residual : equalities(spec, own.entries)) rows.push_back(residual);
    model.equality_count = rows.size() - 1;
    rows.insert(rows.end(), own.inequalities.begin(), own.inequalities.end());
    add_abscissa_bounds(spec, own.entries, rows);
    add_a_stability(spec, own.entries, rows);
    return rows;
  });

  const std::vector<bool> idle = idle_rows(model);
  model.equality_count -= std::count(idle.begin(), idle.begin() + model.first_inequality(), true);
  model.rows = Tape(n, [&](std::span<const Traced> x) {
    const std::vector<Traced> all = model.rows.replay(x);
    std::vector<Traced> kept;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (!idle[i]) kept.push_back(all[i]);
    }
    return kept;
  });
  return model;
}

ButcherModel::ButcherModel(const Specification& spec) {
  const Parametrisation parametrisation(spec);
  unknowns = parametrisation.unknowns();
  consistent = parametrisation.consistent();
  model = build_model(spec, map_entries(unknowns, [&](std::size_t entry) { return spec.bounds[entry]; }),
                      [&](std::span<const Traced> x) {
                        Chart chart{parametrisation.entries(x), {}, {}};
                        for (std::size_t entry = 0; entry < chart.entries.size(); ++entry) {
                          if (spec.fixed[entry] || std::ranges::binary_search(unknowns, entry)) continue;
                          add_interval(chart.entries[entry], spec.bounds[entry], chart.inequalities);
                        }
                        add_certificate(spec, chart.entries, chart.inequalities);
                        return chart;
                      });
}

Point ButcherModel::encode(const Entries& entries) const {
  Point x = map_entries(unknowns, [&](std::size_t entry) { return entries[entry]; });
  model.clamp(x);
  return x;
}

double objective_from_score(Objective objective, double score) {
  return objective == Objective::error ? -score / error_scale : score;
}

}  // namespace tabopt
