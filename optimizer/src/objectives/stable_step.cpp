// The objectives that stretch the stability region of the explicit tableau: its two intervals, and the step
// for a spectrum.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/optimizer/spectrum.hpp>

#include "design/constraint.hpp"
#include "design/error_terms.hpp"
#include "design/messages.hpp"
#include "families/families.hpp"
#include "objectives/objective.hpp"
#include "properties/rays.hpp"

namespace tabopt::optimizer {
namespace {

using Spectrum = std::vector<std::complex<double>>;

/// The longest region fixes the stability polynomial alone. The error terms, at this weight, choose among the
/// many tableaux that have it. The optimum is a vertex, so they cost it nothing.
constexpr double tie_break = 0.03;

/// The step times the largest eigenvalue is the entry `step`.
class StableStep final : public ObjectiveFunction, public Constraint {
 public:
  explicit StableStep(const Spectrum& spectrum) : spectrum_(outermost_eigenvalues(spectrum)) {
    for (const std::complex<double> z : spectrum_) size_ = std::max(size_, std::abs(z));
  }

  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    return entries[spec.layout.step()];
  }
  [[nodiscard]] double scale() const override { return size_; }

  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    std::vector<Traced> terms = {static_cast<double>(spec.layout.stages) / score(spec, entries)};
    if (spec.certificate != Certificate::none) return terms;
    for (const Traced& term : ErrorTerms(spec, entries, spec.order + 1).of(spec.order + 1))
      terms.push_back(tie_break * term);
    return terms;
  }
  [[nodiscard]] Penalty penalty() const override { return {.first_weight = 30}; }

  [[nodiscard]] std::optional<double> value(const Specification& /*spec*/,
                                            const Scheme& scheme) const override {
    return longest_stable_step(scheme.explicit_part.value().tableau, spectrum_);
  }

  [[nodiscard]] std::string name() const override { return "the stability region"; }

  using Constraint::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    add_ray_stability(triangular_stability_function(spec.layout.tableau(entries, Colour::explicit_part)),
                      spec.order, map_entries(spectrum_, [&](std::complex<double> z) { return z / size_; }),
                      score(spec, entries), out);
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    // The objective that is reported is the proved step itself, so this need only rule out a gap in the
    // region.
    return longest_stable_step(spec.layout.tableau(entries, Colour::explicit_part), spectrum_) * size_ >=
           entries[spec.layout.step()].to_double() * (1 - 1e-9);
  }

 private:
  Spectrum spectrum_;
  double size_ = 0;
};

std::shared_ptr<const ObjectiveFunction> stable_step_objective(const Spectrum& spectrum,
                                                               Specification& spec) {
  const auto stages = static_cast<double>(spec.layout.stages);
  const auto reach = std::make_shared<StableStep>(spectrum);
  // No consistent explicit method reaches past 2 s^2, which a Chebyshev polynomial does.
  spec.release(spec.layout.step(), {0.05, 2 * stages * stages + 1});
  spec.constraints.push_back(reach);
  return reach;
}

}  // namespace

std::shared_ptr<const ObjectiveFunction> real_interval_objective(const Problem& /*problem*/,
                                                                 Specification& spec) {
  return stable_step_objective({{-1, 0}}, spec);
}

std::shared_ptr<const ObjectiveFunction> imaginary_interval_objective(const Problem& /*problem*/,
                                                                      Specification& spec) {
  return stable_step_objective({{0, 1}}, spec);
}

std::shared_ptr<const ObjectiveFunction> step_objective(const Problem& problem, Specification& spec) {
  return stable_step_objective(problem.spectrum, spec);
}

void check_stable_step(const Problem& problem) {
  require(definition_of(problem.family).has_explicit,
          fmt::format("`objective` {} is about an explicit tableau, and this `family` has none",
                      name_of(problem.objective)));
  if (problem.objective != Objective::step) return;
  require(!problem.spectrum.empty(), "`objective` step needs the eigenvalues: give `spectrum`");
  check_spectrum(problem.spectrum);
}

}  // namespace tabopt::optimizer
