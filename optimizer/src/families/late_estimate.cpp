#include "families/late_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/simplifying.hpp"
#include "numerics/penalised_step.hpp"

namespace tabopt::optimizer {
namespace {

bool is_embedded(const Specification& spec, std::size_t entry) {
  return std::ranges::any_of(spec.parts, [&](Colour part) {
    return entry >= spec.layout.embedded(part, 0) &&
           entry < spec.layout.embedded(part, 0) + spec.layout.stages;
  });
}

Specification without_estimate(Specification spec) {
  spec.estimate_constraints.clear();
  spec.embedded_order = 0;
  for (std::size_t entry = 0; entry < spec.layout.size(); ++entry) {
    if (is_embedded(spec, entry)) spec.fixed[entry] = Coefficient();
  }
  return spec;
}

}  // namespace

bool LateEstimate::suits(const Specification& spec) {
  return !spec.estimate_constraints.empty() &&
         !spec.fixed[spec.layout.a(spec.parts.front(), spec.layout.stages - 1, 0)];
}

LateEstimate::LateEstimate(const Specification& spec, const ButcherModel& full)
    : spec_(spec), full_(full), bare_(without_estimate(spec)) {
  for (std::size_t k = 0; k < full.unknowns.size(); ++k) {
    if (is_embedded(spec, full.unknowns[k])) weights_.push_back(k);
  }
}

std::optional<Candidate> LateEstimate::optimum_from(const Entries& entries, const WarmStart& warm_start,
                                                    Random& random, const StopRequest& stop) const {
  constexpr double rough = 1e-5;
  const std::optional<Candidate> bare =
      local_optimum(bare_.model, bare_.encode(entries), rough, stop, warm_start);
  if (!bare) return std::nullopt;
  const Point x = with_estimate(bare->entries, random);
  return local_optimum(full_.model, x, search_tolerance, stop,
                       {assumptions_met(spec_, full_.model.entries_at(x), 1e-9), 10});
}

/// b meets the conditions on the embedded weights, which are linear. This moves from it along a random
/// direction that keeps them, to where the other constraints are missed least.
Point LateEstimate::with_estimate(Entries entries, Random& random) const {
  for (const Colour part : spec_.parts) {
    for (std::size_t j = 0; j < spec_.layout.stages; ++j)
      entries[spec_.layout.embedded(part, j)] = entries[spec_.layout.b(part, j)];
  }
  const Point origin = full_.encode(entries);
  Evaluator evaluator(full_.model.rows);
  evaluator.values(origin);
  Indices equalities(full_.model.equality_count);
  std::iota(equalities.begin(), equalities.end(), 1);
  const Rows slopes = submatrix(evaluator.jacobian(), origin.size(), equalities, weights_);
  std::vector<double> direction =
      map_entries(weights_, [&](std::size_t /*k*/) { return random.uniform(-1, 1); });
  const std::vector<double> across = damped_solve(slopes, times(slopes, direction), 1e-13);
  std::ranges::transform(direction, across, direction.begin(), std::minus());

  Point best = origin;
  double least = infinity;
  for (int k = 0; k < 48; ++k) {
    const double length = (k % 2 == 0 ? 1 : -1) * 0.005 * std::pow(1.2, k);
    Point x = origin;
    for (std::size_t i = 0; i < weights_.size(); ++i) x[weights_[i]] += length * direction[i];
    full_.model.clamp(x);
    if (const double violation = full_.model.violation(evaluator.values(x)); violation < least) {
      least = violation;
      best = std::move(x);
    }
  }
  return best;
}

}  // namespace tabopt::optimizer
