// Starts for an objective of the implicit stability function. Its valleys differ in the size of the diagonal,
// and it is blind to the blend. So a start finds tableaux for a diagonal that it holds, and their blend last.

#include <algorithm>
#include <cmath>

#include "families/butcher.hpp"
#include "families/coordinates.hpp"

namespace tabopt::optimizer {
namespace {

/// The range of the diagonal's sum in which the A-stable valleys lie.
constexpr Interval diagonal_sums{0.7, 2.5};
/// The share by which a held diagonal entry may still move.
constexpr double diagonal_play = 0.05;
/// The tableaux move again once they have a blend.
constexpr double rough_tolerance = 1e-4;

/// In place of the blend, what makes sure that one exists: with b >= 0 and c > 0, any pair of the ars family
/// has one whose inner weights are 0.
Specification without_blend(Specification spec) {
  if (spec.certificate == Certificate::none) return spec;
  spec.certificate = Certificate::none;
  const Layout& layout = spec.layout;
  for (std::size_t entry = layout.theta(0); entry <= layout.radius(); ++entry)
    spec.fixed[entry] = Coefficient();
  for (const Colour part : spec.parts) {
    for (std::size_t j = 0; j < layout.stages; ++j) spec.bounds[layout.b(part, j)].lower = 0;
  }
  if (!spec.implicit_first_stage())
    spec.abscissae.lower = std::max(spec.abscissae.lower, spec.min_blend_diagonal);
  return spec;
}

class LateBlend final : public Coordinates {
 public:
  explicit LateBlend(const Specification& spec) : spec_(spec), whole_(spec), bare_(without_blend(spec)) {}

  [[nodiscard]] std::optional<Candidate> start(const Parent& /*parent*/, Random& random,
                                               const StopRequest& stop) const override {
    std::optional<Candidate> tableaux = random_tableaux(random, stop);
    if (!tableaux) return std::nullopt;
    // The weights and lambda are 0, which encoding raises to their floors.
    return local_optimum(whole_.model, whole_.encode(tableaux->entries), search_tolerance, stop);
  }

  /// Those starts change the best points, which these never do.
  [[nodiscard]] double butcher_share() const override { return 0.5; }

 private:
  [[nodiscard]] std::optional<Candidate> random_tableaux(Random& random, const StopRequest& stop) const {
    const Layout& layout = spec_.layout;
    const double diagonal = diagonal_sums.lower *
                            std::pow(diagonal_sums.upper / diagonal_sums.lower, random.uniform()) /
                            static_cast<double>(spec_.implicit_stages());
    Entries entries(layout.size());
    for (double& entry : entries) entry = random.uniform(-0.4, 2) / layout.stages;
    Model held = bare_.model;
    for (std::size_t i = 0; i < layout.stages; ++i) {
      const auto unknown = std::ranges::find(bare_.unknowns, layout.a(Colour::implicit_part, i, i));
      if (unknown == bare_.unknowns.end()) continue;
      Interval& range = held.bounds[unknown - bare_.unknowns.begin()];
      const double value = std::clamp(diagonal, range.lower, range.upper);
      range = {std::max(range.lower, value * (1 - diagonal_play)),
               std::min(range.upper, value * (1 + diagonal_play))};
    }
    Point x = bare_.encode(entries);
    held.clamp(x);
    return local_optimum(held, x, rough_tolerance, stop);
  }

  const Specification& spec_;
  ButcherModel whole_;
  ButcherModel bare_;
};

}  // namespace

std::unique_ptr<const Coordinates> late_blend_coordinates(const Specification& spec) {
  if (!spec.objective || !spec.objective->reads_only_implicit_r() || spec.own_parachute ||
      spec.certificate == Certificate::ssp)
    return nullptr;
  return std::make_unique<LateBlend>(spec);
}

}  // namespace tabopt::optimizer
