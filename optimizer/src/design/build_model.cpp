#include "design/build_model.hpp"

#include <algorithm>
#include <cmath>

#include "design/constraint.hpp"
#include "design/simplifying.hpp"
#include "numerics/random.hpp"

namespace tabopt::optimizer {
namespace {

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

std::optional<Fit> fit_of(const Specification& spec, const Model& model) {
  const std::size_t n = model.bounds.size();
  Tape residuals(
      n, [&](std::span<const Traced> x) { return spec.objective->residuals(spec, model.entries.replay(x)); });
  if (residuals.outputs() == 0) return std::nullopt;
  Tape constraints(n, [&](std::span<const Traced> x) {
    std::vector<Traced> rows = model.rows.replay(x);
    rows.erase(rows.begin());
    return rows;
  });
  Tape assumptions(
      n, [&](std::span<const Traced> x) { return simplifying_conditions(spec, model.entries.replay(x)); });
  // The valleys of an error norm differ in their abscissae.
  Tape abscissae(n, [&](std::span<const Traced> x) {
    return row_sums(spec.layout.tableau(model.entries.replay(x), spec.parts.back()).a);
  });
  return Fit{spec.objective->penalty(), std::move(residuals), std::move(constraints), std::move(abscissae),
             std::move(assumptions)};
}

}  // namespace

void add_structure(const Specification& spec, Substitution& substitution) {
  for (const Relation& relation : spec.relations) {
    Traced sum = -relation.value.to_double();
    for (const auto& [entry, factor] : relation.terms)
      sum = factor == -1 ? sum - substitution.entries[entry] : sum + factor * substitution.entries[entry];
    substitution.equalities.push_back(sum);
  }
  for (std::size_t entry = 0; entry < substitution.entries.size(); ++entry) {
    if (spec.fixed[entry]) {
      if (!is_zero(substitution.entries[entry]) || !is_zero(*spec.fixed[entry]))
        substitution.equalities.push_back(substitution.entries[entry] - spec.fixed[entry]->to_double());
    } else if (entry < spec.layout.theta(0)) {
      add_interval(substitution.entries[entry], spec.bounds[entry], substitution.inequalities);
    }
  }
}

Model build_model(const Specification& spec, std::vector<Interval> bounds,
                  const std::function<Substitution(std::span<const Traced>)>& substitution) {
  Model model;
  const std::size_t n = bounds.size();
  model.bounds = std::move(bounds);
  // From order 5 on, the solutions lie at the end of long, flat valleys.
  model.patience = spec.order >= 5 ? 10 : 1;
  // Few constraints bind at such an optimum, so SLSQP must learn the curvature in every direction.
  if (spec.objective && spec.objective->reads_only_implicit_r())
    model.evaluations_per_run = std::clamp(3 * static_cast<int>(n), model.evaluations_per_run, 300);
  model.entries = Tape(n, [&](std::span<const Traced> x) { return substitution(x).entries; });
  bool sparse = false;
  model.rows = Tape(n, [&](std::span<const Traced> x) {
    const Substitution own = substitution(x);
    sparse = own.implies_certificate;
    std::vector<Traced> rows = {spec.objective ? spec.objective->score(spec, own.entries) +
                                                     spec.objective->preference(spec, own.entries)
                                               : Traced()};
    rows.insert(rows.end(), own.equalities.begin(), own.equalities.end());
    for (const Constraint* constraint : constraints_of(spec)) constraint->equalities(spec, own.entries, rows);
    model.equality_count = rows.size() - 1;
    rows.insert(rows.end(), own.inequalities.begin(), own.inequalities.end());
    for (const Constraint* constraint : constraints_of(spec)) {
      if (!own.implies_certificate || !constraint->is_certificate())
        constraint->inequalities(spec, own.entries, rows);
    }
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
  // Coordinates that turn a certificate into bounds are mostly 0, which SLSQP's working set makes use of.
  if (spec.objective && !sparse) model.fit = fit_of(spec, model);
  return model;
}

}  // namespace tabopt::optimizer
