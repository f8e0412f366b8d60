#include "coordinates/butcher.hpp"

#include <algorithm>

#include "constraints/constraint.hpp"
#include "local/feasibility.hpp"
#include "problem/parametrisation.hpp"

namespace tabopt::optimizer {
namespace {

double random_entry(const Layout& layout, Random& random) {
  return random.uniform(-0.4, 2) / layout.stages;
}

/// Adds noise, and often frees one stage: with the weight 0 a row may hold anything, so optima of that kind
/// lie far from their neighbours.
void perturb(const Layout& layout, Entries& entries, Random& random) {
  const double size = 0.02 + random.uniform() * random.uniform() * 0.5;
  for (double& value : entries) value += size * random.uniform(-1, 1);
  if (layout.weights == 0 || !random.chance(0.5)) return;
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

}  // namespace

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
                        return chart;
                      });
}

Point ButcherModel::encode(const Entries& entries) const {
  Point x = map_entries(unknowns, [&](std::size_t entry) { return entries[entry]; });
  model.clamp(x);
  return x;
}

ButcherCoordinates::ButcherCoordinates(const Specification& spec) : spec_(spec), butcher_(spec) {
  if (const std::optional<Specification> easier = relaxed(spec)) relaxed_.emplace(*easier);
}

Entries ButcherCoordinates::random_entries(Random& random) const {
  const Layout& layout = spec_.layout;
  const double spread = random.uniform(0.5, 1.5);
  Entries entries(layout.size());
  for (const std::size_t entry : butcher_.unknowns) {
    entries[entry] =
        entry >= layout.theta(0) ? random.uniform(-0.3, 1.2) : spread * random_entry(layout, random);
  }
  entries[layout.radius()] = spec_.bounds[layout.radius()].lower + random.uniform(0, 0.5);
  return entries;
}

std::optional<Candidate> ButcherCoordinates::start(const Parent& parent, Random& random,
                                                   const StopRequest& stop) const {
  Entries entries = parent.spec == nullptr ? random_entries(random) : *parent.entries;
  if (parent.spec != nullptr && parent.spec != &spec_) {
    const Layout& from = parent.spec->layout;
    entries = with_stage_copied(from, spec_.layout, entries, random.below(from.stages), 0.5);
  }
  if (parent.spec != nullptr) perturb(spec_.layout, entries, random);
  Point x = butcher_.encode(entries);
  // Continuation in the constraints: meet the easier ones first.
  if (relaxed_ && random.chance(0.5)) {
    Evaluator evaluator(relaxed_->model.rows);
    restore_feasibility(relaxed_->model, evaluator, x);
  }
  return climb_in(butcher_.model, x, search_tolerance, stop);
}

Entries with_stage_copied(const Layout& from, const Layout& to, const Entries& entries, std::size_t copied,
                          double share) {
  Entries grown(to.size());
  for (std::size_t i = 0; i <= to.stages; ++i) {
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
  return grown;
}

}  // namespace tabopt::optimizer
