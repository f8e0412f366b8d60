#include "families/butcher.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "design/constraint.hpp"
#include "design/parametrisation.hpp"
#include "design/simplifying.hpp"
#include "families/late_estimate.hpp"
#include "numerics/feasibility.hpp"

namespace tabopt::optimizer {
namespace {

/// A few hundred units of round-off in a score near 1.
constexpr double refined_tolerance = 1e-13;

// How often a start takes each of its turns. No one turn suits every problem, so none is ruled out.

/// A start that is steered to random abscissae leaves its parent's valley, so one with a parent is less
/// often.
constexpr double steers_random_start = 0.7;
constexpr double steers_derived_start = 0.5;
/// Good methods often have their last abscissae at 1, and mostly have them in rising order.
constexpr double abscissa_at_end = 0.55;
constexpr double sorts_abscissae = 0.7;
/// Most published implicit methods from order 4 on have stage order 2, and fewer of the others do.
constexpr double implicit_rows_assumed = 0.7;
constexpr double other_rows_assumed = 0.4;
/// A parent has good embedded weights already, which a start without one has yet to find.
constexpr double late_estimate_with_parent = 0.5;
constexpr double late_estimate_without_parent = 0.8;
/// Where nothing speaks for either way.
constexpr double even_chance = 0.5;
/// The usual range of a random diagonal. Those that are stable lie in narrow bands within it, which a descent
/// seldom crosses.
constexpr Interval random_diagonals{0.1, 0.6};

double random_entry(const Layout& layout, Random& random) {
  return random.uniform(-0.4, 2) / layout.stages;
}

/// Adds noise, and often frees one stage: with the weight 0 a row may hold anything, so optima of that kind
/// lie far from their neighbours.
void perturb_entries(const Layout& layout, Entries& entries, Random& random) {
  const double size = 0.02 + random.uniform() * random.uniform() * 0.5;
  for (double& value : entries) value += size * random.uniform(-1, 1);
  if (layout.weights == 0 || !random.chance(even_chance)) return;
  const std::size_t k = random.below(layout.stages);
  entries[layout.theta(k)] = random.chance(0.7) ? 0 : random.uniform();
  for (const Colour part : both_colours) {
    for (std::size_t j = 0; j <= k; ++j)
      entries[layout.a(part, k, j)] = j == k ? random.uniform() : random.uniform(-0.5, 0.5);
  }
}

/// The specification without its hardest demand, if it has a hard one.
std::optional<Specification> relaxed(Specification spec) {
  if (spec.stability != Stability::none) {
    spec.stability = Stability::none;
  } else if (spec.order > 3) {
    --spec.order;
  } else {
    return std::nullopt;
  }
  return spec;
}

/// The assumptions on which the published methods of order 4 and more are built. With `rows`, every stage but
/// the first that is computed has stage order 2, and that one has no weight. With `columns`, D(1) holds for
/// the explicit part.
Indices classical_assumptions(const Specification& spec, bool rows, bool columns) {
  using enum Assumption::Kind;
  std::vector<Assumption> all;
  simplifying_conditions(spec, Entries(spec.layout.size()), &all);
  const std::size_t first = spec.implicit_first_stage() ? 0 : 1;
  Indices chosen;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto [kind, part, stage, k] = all[i];
    const bool of_rows =
        kind == row ? k == 2 && stage > first
                    : (kind == no_weight || (kind == no_embedded_weight && spec.embedded_order > 2)) &&
                          stage == first;
    if ((rows && of_rows) || (columns && kind == column && k == 1 && part == Colour::explicit_part))
      chosen.push_back(i);
  }
  return chosen;
}

/// The valleys of a least-squares problem differ in their abscissae. Good methods crowd them towards 0 and 1.
std::vector<double> random_abscissae(const Specification& spec, const Parent& parent, Random& random) {
  const std::size_t s = spec.layout.stages;
  const auto draw = [&] { return 0.5 - 0.5 * std::cos(std::numbers::pi * random.uniform()); };
  std::vector<double> c(s);
  const std::size_t first = spec.implicit_first_stage() || s == 1 ? 0 : 1;
  if (parent.spec == &spec) {
    c = row_sums(spec.layout.tableau(*parent.entries, spec.parts.back()).a);
    for (std::size_t count = 1 + random.below(3); count > 0; --count)
      c[first + random.below(s - first)] = draw();
  } else {
    std::generate(c.begin() + first, c.end(), draw);
    for (std::size_t i = s; i > first + 2 && random.chance(abscissa_at_end);) c[--i] = 1;
  }
  if (random.chance(sorts_abscissae)) std::sort(c.begin() + first, c.end());
  return c;
}

WarmStart random_warm_start(const Specification& spec, const Parent& parent, Random& random) {
  WarmStart warm_start{{}, std::pow(10.0, random.uniform(-1, 1.5))};
  if (random.chance(parent.spec == nullptr ? steers_random_start : steers_derived_start))
    warm_start.features = random_abscissae(spec, parent, random);
  if (parent.spec == &spec && random.chance(even_chance)) {
    warm_start.imposed = assumptions_met(spec, *parent.entries, met_at_optimum);
  } else if (spec.order >= 3) {
    const bool rows =
        random.chance(spec.order > 3 && spec.parts.back() == Colour::implicit_part ? implicit_rows_assumed
                                                                                   : other_rows_assumed);
    warm_start.imposed = classical_assumptions(spec, rows, spec.order > 4 && random.chance(even_chance));
  }
  return warm_start;
}

}  // namespace

ButcherModel::ButcherModel(const Specification& spec) {
  const Parametrisation parametrisation(spec);
  unknowns = parametrisation.unknowns();
  consistent = parametrisation.consistent();
  model = build_model(spec, map_entries(unknowns, [&](std::size_t entry) { return spec.bounds[entry]; }),
                      [&](std::span<const Traced> x) {
                        Substitution substitution{parametrisation.entries(x), {}, {}};
                        for (std::size_t entry = 0; entry < substitution.entries.size(); ++entry) {
                          if (spec.fixed[entry] || std::ranges::binary_search(unknowns, entry)) continue;
                          add_interval(substitution.entries[entry], spec.bounds[entry],
                                       substitution.inequalities);
                        }
                        return substitution;
                      });
}

Point ButcherModel::encode(const Entries& entries) const {
  Point x = map_entries(unknowns, [&](std::size_t entry) { return entries[entry]; });
  model.clamp(x);
  return x;
}

ButcherCoordinates::ButcherCoordinates(const Specification& spec) : spec_(spec), butcher_(spec) {
  if (butcher_.model.fit) {
    if (LateEstimate::suits(spec)) late_estimate_ = std::make_shared<LateEstimate>(spec, butcher_);
    return;
  }
  if (const std::optional<Specification> easier = relaxed(spec)) relaxed_.emplace(*easier);
}

Entries ButcherCoordinates::random_entries(Random& random) const {
  const Layout& layout = spec_.layout;
  const double spread = random.uniform(0.5, 1.5);
  Entries entries(layout.size());
  for (const std::size_t entry : butcher_.unknowns) {
    entries[entry] = entry >= layout.theta(0) && entry < layout.step()
                         ? random.uniform(-0.3, 1.2)
                         : spread * random_entry(layout, random);
  }
  entries[layout.radius()] = spec_.bounds[layout.radius()].lower + random.uniform(0, 0.5);
  const double diagonal =
      butcher_.model.fit ? random.uniform(random_diagonals.lower, random_diagonals.upper) : 0;
  for (std::size_t i = 0; i < layout.stages && diagonal > 0; ++i)
    entries[layout.a(Colour::implicit_part, i, i)] = diagonal * random.uniform(0.8, 1.2);
  if (layout.has_step) entries[layout.step()] = random.uniform(1, layout.stages);
  return entries;
}

std::optional<Candidate> ButcherCoordinates::start(const Parent& parent, Random& random,
                                                   const StopRequest& stop) const {
  Entries entries = parent.spec == nullptr ? random_entries(random) : *parent.entries;
  if (parent.spec != nullptr && parent.spec != &spec_) {
    const Layout& from = parent.spec->layout;
    entries = with_stage_copied(from, spec_.layout, entries, random.below(from.stages), 0.5);
  }
  const std::optional<Fit>& fit = butcher_.model.fit;
  // From order 4 on, most starts that must first be made feasible are lost unless they stay near their
  // parent.
  if (fit && fit->needs_feasible_start && parent.spec == &spec_ && spec_.order > 3 &&
      random.chance(even_chance)) {
    const WarmStart warm_start{assumptions_met(spec_, entries, met_at_optimum)};
    const double size = std::pow(10.0, random.uniform(-2.5, -0.7));
    for (double& value : entries) value += size * random.uniform(-1, 1);
    return local_optimum(butcher_.model, butcher_.encode(entries), search_tolerance, stop, warm_start);
  }
  const WarmStart warm_start = fit ? random_warm_start(spec_, parent, random) : WarmStart();
  if (parent.spec != nullptr) perturb_entries(spec_.layout, entries, random);
  if (late_estimate_ &&
      random.chance(parent.spec == &spec_ ? late_estimate_with_parent : late_estimate_without_parent))
    return late_estimate_->optimum_from(entries, warm_start, random, stop);
  Point x = butcher_.encode(entries);
  // Continuation in the constraints: meet the easier ones first.
  if (relaxed_ && random.chance(even_chance)) {
    Evaluator evaluator(relaxed_->model.rows);
    restore_feasibility(relaxed_->model, evaluator, x);
  }
  return local_optimum(butcher_.model, x, search_tolerance, stop, warm_start);
}

std::optional<Candidate> ButcherCoordinates::refine(const Entries& entries, const StopRequest& stop) const {
  return local_optimum(butcher().model, butcher().encode(entries), refined_tolerance, stop);
}

double ButcherCoordinates::score(const Entries& entries) const {
  return Evaluator(butcher().model.rows).values(butcher().encode(entries))[0];
}

Entries ButcherCoordinates::with_unused_stage(const Layout& from, const Entries& entries) const {
  // The first stage that is computed has the weight 1 and meets every bound.
  const std::size_t copied = spec_.implicit_first_stage() || from.stages == 1 ? 0 : 1;
  return with_stage_copied(from, spec_.layout, entries, copied, 0);
}

Entries with_stage_copied(const Layout& from, const Layout& to, const Entries& entries, std::size_t copied,
                          double share) {
  Entries grown(to.size());
  for (std::size_t i = 0; i <= to.stages + 1; ++i) {
    const std::size_t row = i > copied ? i - 1 : i;
    for (const Colour part : both_colours) {
      for (std::size_t j = 0; j < from.stages; ++j) {
        const double entry = entries[from.a(part, row, j)];
        const double moved = j > copied ? 1 : j < copied || i <= copied ? 0 : i == copied + 1 ? 1 : share;
        grown[to.a(part, i, j)] += (1 - moved) * entry;
        grown[to.a(part, i, j + 1)] += moved * entry;
      }
    }
    if (i < to.weights) grown[to.theta(i)] = entries[from.theta(row)];
  }
  grown[to.radius()] = entries[from.radius()];
  if (to.has_step) grown[to.step()] = entries[from.step()];
  for (const Colour part : both_colours) {
    for (std::size_t power = 0; power < to.dense_degree; ++power) {
      for (std::size_t j = 0; j < from.stages; ++j)
        grown[to.dense(part, power, j > copied ? j + 1 : j)] = entries[from.dense(part, power, j)];
    }
  }
  return grown;
}

}  // namespace tabopt::optimizer
