#include <tabopt/tableau/ssp.hpp>

#include "design/messages.hpp"
#include "families/families.hpp"
#include "properties/formulas.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

/// The entries of the canonical Shu-Osher form of some parts at a radius.
template <class Scalar>
void add_canonical_form(const Layout& layout, const std::vector<Colour>& parts,
                        const std::vector<Scalar>& entries, const Scalar& radius, double ratio,
                        std::vector<Scalar>& out) {
  std::vector<Matrix<Scalar>> terms;
  terms.reserve(parts.size());
  for (const Colour part : parts)
    terms.push_back(
        ssp_term(layout.tableau(entries, part), radius / setting<Scalar>(terms.empty() ? 1 : ratio)));
  const std::optional<CanonicalForm<Scalar>> form = canonical_form(terms);
  if (!form) return out.push_back(Scalar(-1));
  out.insert(out.end(), form->start.begin(), form->start.end());
  for (const Matrix<Scalar>& steps : form->steps) {
    for (std::size_t i = 0; i < steps.size(); ++i)
      out.insert(out.end(), steps.row(i).begin(), steps.row(i).end());
  }
}

/// The whole scheme is SSP with the radius among its entries.
class Ssp final : public Claimed<Ssp> {
 public:
  [[nodiscard]] std::string name() const override { return "the SSP coefficient"; }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    add_canonical_form(spec.layout, spec.parts, entries, entries[spec.layout.radius()], spec.ssp_ratio, out);
  }

  void claim(const Specification& spec, const std::vector<Coefficient>& entries,
             Scheme& scheme) const override {
    scheme.claims.ssp = entries[spec.layout.radius()];
    if (spec.is_pair()) scheme.claims.ssp_ratio = to_coefficient(spec.ssp_ratio);
  }
};

/// Some parts are SSP with a given radius.
class SspFloor final : public Formulas<SspFloor> {
 public:
  SspFloor(std::vector<Colour> parts, double radius, double ratio)
      : parts_(std::move(parts)), radius_(radius), ratio_(ratio) {}

  [[nodiscard]] std::string name() const override {
    return std::string("the SSP coefficient of the ") + (parts_.size() > 1 ? "pair"
                                                         : parts_.front() == Colour::explicit_part
                                                             ? "explicit part"
                                                             : "implicit part");
  }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    add_canonical_form(spec.layout, parts_, entries, setting<Scalar>(radius_), ratio_, out);
  }

 private:
  std::vector<Colour> parts_;
  double radius_;
  double ratio_;
};

void check(const Problem& problem) {
  if (!problem.min_explicit_ssp) return;
  require(definition_of(problem.family).has_explicit,
          "`min_explicit_ssp` needs an explicit tableau, and this `family` has none");
  require(problem.order <= 4, "`min_explicit_ssp` needs an `order` of at most 4 (Kraaijevanger, 1991)");
  require(problem.min_explicit_ssp.value_or(0) <= problem.stages - problem.order + 1,
          "`min_explicit_ssp` cannot pass the stages less the order, plus 1 (Kraaijevanger, 1986); raise "
          "`stages`");
  require(problem.family != Family::ars || problem.separate_weights || problem.stiffly_accurate ||
              problem.fsal || problem.parachute == Parachute::embedded ||
              (!problem.has_blend() && (problem.min_ssp || problem.objective == Objective::ssp)),
          "an explicit SSP method has b~_1 > 0, and the ars family has b_1 = 0; add `separate_weights`");
}

void impose(const Problem& problem, Specification& spec) {
  if (!problem.min_explicit_ssp) return;
  spec.constraints.push_back(ssp_floor({Colour::explicit_part}, *problem.min_explicit_ssp));
  if (!spec.is_pair() || spec.order < 3 || spec.shared_abscissae) return;
  // From order 3 on the sum of b~ (c~ - c)^2 is 0, and an SSP method gives weight to every stage that it
  // uses. So c~ = c at those, and it cannot use a first stage that is implicit.
  const bool skips_first = spec.implicit_first_stage();
  for (std::size_t i = 1; i <= spec.layout.stages; ++i) {
    if (skips_first) spec.fixed[spec.layout.a(Colour::explicit_part, i, 0)] = Coefficient();
    if (i < spec.layout.stages) spec.tie_row_sums(i);
  }
}

}  // namespace

ConstraintPointer ssp_floor(std::vector<Colour> parts, double radius, double ratio) {
  return std::make_shared<SspFloor>(std::move(parts), radius, ratio);
}

const Property explicit_ssp_property = {check, impose};

const Constraint& ssp_constraint() {
  static const Ssp constraint;
  return constraint;
}

}  // namespace tabopt::optimizer
