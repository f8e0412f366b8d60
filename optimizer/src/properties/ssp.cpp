#include <tabopt/tableau/ssp.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "families/families.hpp"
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
  [[nodiscard]] bool applies(const Specification& spec) const override {
    return spec.certificate == Certificate::ssp;
  }
  [[nodiscard]] bool is_certificate() const override { return true; }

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

void check_ssp(const Problem& problem) {
  require(!problem.min_ssp || !problem.has_blend(),
          "`min_ssp` does not combine with a TVD blend; add `objective` error `no_blend`");
  require(problem.ssp_ratio == 1 ||
              (problem.is_pair() && (problem.objective == Objective::ssp || problem.min_ssp)),
          "`ssp_ratio` needs a pair, and `objective` ssp or `min_ssp`");
  if (!problem.min_explicit_ssp) return;
  require(definition_of(problem.family).has_explicit,
          "`min_explicit_ssp` needs an explicit tableau, and this `family` has none");
  require(problem.order <= 4, "`min_explicit_ssp` needs an `order` of at most 4 (Kraaijevanger, 1991)");
  require(problem.min_explicit_ssp.value_or(0) <= problem.stages - problem.order + 1,
          "`min_explicit_ssp` cannot pass the stages less the order, plus 1 (Kraaijevanger, 1986); raise "
          "`stages`");
  require(problem.family != Family::ars || problem.separate_weights || problem.stiffly_accurate ||
              problem.fsal || problem.parachute == Parachute::embedded || asks_for_ssp(problem),
          "an explicit SSP method has b~_1 > 0, and the ars family has b_1 = 0; add `separate_weights`");
}

void impose_ssp(const Problem& problem, Specification& spec) {
  spec.ssp_ratio = problem.ssp_ratio;
  if (asks_for_ssp(problem)) {
    spec.certificate = Certificate::ssp;
    spec.release(spec.layout.radius(), {problem.min_ssp.value_or(min_radius), max_radius});
  }
  if (!problem.min_explicit_ssp) return;
  spec.constraints.push_back(
      std::make_shared<SspFloor>(std::vector{Colour::explicit_part}, *problem.min_explicit_ssp, 1));
  if (!spec.is_pair() || spec.order < 3 || spec.shared_abscissae) return;
  // From order 3 on the sum of b~ (c~ - c)^2 is 0, and an SSP method gives weight to every stage that it
  // uses. So c~ = c at those, and it cannot use a first stage that is implicit.
  const bool skips_first = spec.implicit_first_stage();
  for (std::size_t i = 1; i <= spec.layout.stages; ++i) {
    if (skips_first) spec.fixed[spec.layout.a(Colour::explicit_part, i, 0)] = Coefficient();
    if (i < spec.layout.stages) spec.tie_row_sums(i);
  }
}

/// By bisection, with entries of the canonical form down to -`tolerance`.
double loose_ssp_coefficient(const Scheme& scheme, const std::vector<Colour>& parts, double tolerance) {
  const auto reaches = [&](double radius) {
    const std::optional<CanonicalForm<double>> form = canonical_form(map_entries(parts, [&](Colour part) {
      return ssp_term(map_entries(part_of(scheme, part).tableau, to_double), radius);
    }));
    const auto fits = [&](const auto& row) {
      return std::ranges::min(row) >= -tolerance * std::min(radius * radius, 1.0);
    };
    if (!form || !fits(form->start)) return false;
    return std::ranges::all_of(form->steps, [&](const Matrix<double>& steps) {
      for (std::size_t i = 0; i < steps.size(); ++i) {
        if (!fits(steps.row(i))) return false;
      }
      return true;
    });
  };
  Interval range{0, max_radius};
  while (range.upper - range.lower > 1e-7) {
    const double middle = (range.lower + range.upper) / 2;
    (reaches(middle) ? range.lower : range.upper) = middle;
  }
  return range.lower;
}

bool read_ssp(Reading& reading) {
  const Claims& claims = reading.scheme.claims;
  Specification& spec = reading.spec;
  if (reading.seeks(Trait::pattern) && claims.ssp_ratio) spec.ssp_ratio = claims.ssp_ratio->to_double();
  if (reading.rounded() && reading.seeks(Trait::pattern) && claims.ssp) spec.certificate = Certificate::ssp;
  if (!reading.seeks(Trait::limit)) return false;
  bool any = false;
  for (const std::vector<Colour>& parts : reading.whole_and_parts()) {
    const auto floor_on = [&](double radius) {
      return std::make_shared<SspFloor>(parts, radius, spec.ssp_ratio);
    };
    if (reading.rounded()) {
      const auto measure = [&](double miss) {
        return loose_ssp_coefficient(reading.scheme, parts,
                                     miss * reading.tolerance / reading.limit_tolerance());
      };
      if (reading.keep_near_limit(reading.name(parts, false, "SSP coefficient"), measure, floor_on))
        any = true;
      continue;
    }
    const double radius =
        parts.size() > 1 ? reading.report().pair.value().ssp : reading.report(parts.front()).ssp;
    if (radius >= min_radius) any = reading.keep(floor_on(reading.floor(std::min(radius, max_radius))));
  }
  return any;
}

}  // namespace

const Constraint& ssp_constraint() {
  static const Ssp constraint;
  return constraint;
}

extern const Property ssp_property = {.name = "ssp",
                                      .meaning = "the SSP coefficient of each part and of the pair",
                                      .read = read_ssp,
                                      .check = check_ssp,
                                      .impose = impose_ssp};

}  // namespace tabopt::optimizer
