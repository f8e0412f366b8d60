// Embedded weights and dense output that keep an SSP method's bounds.
#include "properties/ssp_outputs.hpp"

#include <tabopt/tableau/dense_ssp.hpp>
#include <tabopt/verify/properties.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "design/property.hpp"
#include "families/families.hpp"

namespace tabopt::optimizer {
namespace {

/// The signs of Bernstein coefficients are sufficient only. Each halving of the step quarters what they give
/// away, and doubles the rows.
constexpr int output_halvings = 3;

template <class Scalar>
void add_bernstein_rows(const std::vector<Scalar>& p, int halvings, std::vector<Scalar>& out) {
  if (halvings == 0 || p.size() <= 2) {
    out.insert(out.end(), p.begin() + 1, p.end());  // The first is the last of the piece before, or 0 or 1.
    return;
  }
  const auto [left, right] = bernstein_halves(p);
  add_bernstein_rows(left, halvings - 1, out);
  add_bernstein_rows(right, halvings - 1, out);
}

/// The stages of some parts, and one output, are convex combinations of Euler steps.
class SspOutput final : public Formulas<SspOutput> {
 public:
  /// Without a radius it is that of the scheme's SSP certificate, which covers the stages.
  SspOutput(StepOutput output, std::vector<Colour> parts, std::optional<Rational> radius, double ratio)
      : output_(output), parts_(std::move(parts)), radius_(std::move(radius)), ratio_(ratio) {}

  [[nodiscard]] std::string name() const override {
    return output_ == StepOutput::dense ? "the SSP coefficient of the dense output"
                                        : "the SSP coefficient of the embedded weights";
  }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    const Layout& layout = spec.layout;
    std::vector<Scalar> radii;
    std::vector<Matrix<Scalar>> terms;
    std::vector<DenseWeights<Scalar>> weights;
    for (const Colour part : parts_) {
      radii.push_back(radius(layout, entries) / setting<Scalar>(radii.empty() ? 1 : ratio_));
      terms.push_back(ssp_term(layout.tableau(entries, part), radii.back()));
      weights.push_back(weights_of(layout, entries, part));
    }
    const std::optional<CanonicalForm<Scalar>> form = canonical_form(terms);
    if (!form) return out.push_back(Scalar(-1));
    for (std::size_t i = 0; radius_ && i < layout.stages; ++i) {
      out.push_back(form->start[i]);
      for (const Matrix<Scalar>& steps : form->steps)
        std::ranges::copy(steps.row(i), std::back_inserter(out));
    }
    for (const std::vector<Scalar>& p : dense_canonical_form(*form, radii, weights))
      add_bernstein_rows(p, output_halvings, out);
  }

 private:
  template <class Scalar>
  [[nodiscard]] Scalar radius(const Layout& layout, const std::vector<Scalar>& entries) const {
    if (!radius_) return entries[layout.radius()];
    if constexpr (std::is_same_v<Scalar, Rational>) {
      return *radius_;
    } else {
      return nearest_double(*radius_);
    }
  }

  /// Embedded weights keep the bounds exactly when the chord to their result does.
  template <class Scalar>
  [[nodiscard]] DenseWeights<Scalar> weights_of(const Layout& layout, const std::vector<Scalar>& entries,
                                                Colour part) const {
    DenseWeights<Scalar> weights(layout.stages);
    for (std::size_t j = 0; j < layout.stages; ++j) {
      if (output_ == StepOutput::embedded) weights[j].push_back(entries[layout.embedded(part, j)]);
      for (std::size_t power = 0; output_ == StepOutput::dense && power < layout.dense_degree; ++power)
        weights[j].push_back(entries[layout.dense(part, power, j)]);
    }
    return weights;
  }

  StepOutput output_;
  std::vector<Colour> parts_;
  std::optional<Rational> radius_;
  double ratio_;
};

double ssp_ratio_in(const Scheme& scheme) {
  return scheme.claims.ssp_ratio ? scheme.claims.ssp_ratio->to_double() : 1;
}

Scheme restricted_to(Scheme scheme, const std::vector<Colour>& parts) {
  if (parts.size() == 2 || !scheme.is_pair()) return scheme;
  Scheme alone;
  (parts.front() == Colour::explicit_part ? alone.explicit_part : alone.implicit_part) =
      part_of(scheme, parts.front());
  return alone;
}

/// The scheme with b as its embedded weights, so that the figures of that output are the method's own.
Scheme with_b_embedded(Scheme scheme) {
  for (std::optional<Part>* part : {&scheme.explicit_part, &scheme.implicit_part}) {
    if (*part) (*part)->b_embedded = (*part)->tableau.b;
  }
  return scheme;
}

double method_radius(const Scheme& scheme, const std::vector<Colour>& parts) {
  return std::min(max_radius, embedded_ssp_coefficient(with_b_embedded(restricted_to(scheme, parts))));
}

/// How much of that the scheme's own output has.
double output_radius(const Scheme& scheme, const std::vector<Colour>& parts, StepOutput output) {
  const bool dense = output == StepOutput::dense;
  if (std::ranges::any_of(parts, [&](Colour part) {
        return dense ? part_of(scheme, part).b_dense.empty() : part_of(scheme, part).b_embedded.empty();
      }))
    return 0;
  const Scheme restricted = restricted_to(scheme, parts);
  return std::min(method_radius(scheme, parts),
                  dense ? dense_ssp_coefficient(restricted) : embedded_ssp_coefficient(restricted));
}

/// A measured radius has 12 decimals, and the claim that it rounds may have more.
Rational exact_radius(const Scheme& scheme, const std::vector<Colour>& parts, double measured) {
  constexpr double rounding = 1e-12;
  const std::optional<Coefficient>& claim = scheme.claims.ssp;
  const bool claimed = claim && parts == parts_of(scheme) && claim->to_double() >= measured &&
                       claim->to_double() <= measured + rounding;
  return claimed ? to_rational(*claim) : shortest_decimal(measured);
}

void check_ssp_outputs(const Problem& problem) {
  if (!problem.ssp_outputs) return;
  require(asks_for_ssp(problem) || problem.min_explicit_ssp,
          "`ssp_outputs` needs an SSP method: `objective` ssp, `min_ssp` or `min_explicit_ssp`");
  require(problem.embedded_order.value_or(0) > 0 || problem.dense_order.value_or(0) > 0,
          "`ssp_outputs` needs `embedded_order` or `dense_order`");
  check_ssp_dense_order(problem.dense_order.value_or(0));
}

void impose_ssp_outputs(const Problem& problem, Specification& spec) {
  if (!problem.ssp_outputs) return;
  for (const auto& [output, order] :
       {std::pair{StepOutput::embedded, problem.embedded_order}, {StepOutput::dense, problem.dense_order}}) {
    if (order.value_or(0) == 0) continue;
    if (asks_for_ssp(problem))
      spec.constraints.push_back(
          std::make_shared<SspOutput>(output, spec.parts, std::nullopt, problem.ssp_ratio));
    if (problem.min_explicit_ssp) {
      spec.constraints.push_back(std::make_shared<SspOutput>(output, std::vector{Colour::explicit_part},
                                                             shortest_decimal(*problem.min_explicit_ssp), 1));
    }
  }
}

bool read_ssp_outputs(Reading& reading) {
  if (reading.rounded()) return false;
  bool any = false;
  for (const StepOutput output : {StepOutput::embedded, StepOutput::dense}) {
    // The output itself may have been released.
    if (output == StepOutput::dense ? reading.spec.layout.dense_degree == 0
                                    : reading.spec.embedded_order == 0)
      continue;
    for (const std::vector<Colour>& parts : reading.whole_and_parts()) {
      const double radius = output_radius(reading.scheme, parts, output);
      if (radius < min_radius) continue;
      any = reading.keep(std::make_shared<SspOutput>(output, parts, shortest_decimal(reading.floor(radius)),
                                                     ssp_ratio_in(reading.scheme)));
    }
  }
  return any;
}

}  // namespace

void check_ssp_dense_order(int order) {
  require(
      order <= 2,
      "`ssp_outputs` needs a `dense_order` of at most 2 (Ketcheson, Loczi, Jangabylova and Kusmanov, 2017)");
}

ConstraintPointer ssp_output_like_method(const Scheme& scheme, StepOutput output) {
  std::vector<Colour> parts = parts_of(scheme);
  if (method_radius(scheme, parts) < min_radius) parts.resize(1);
  const double measured = method_radius(scheme, parts);
  require(measured >= min_radius, "`ssp_outputs` needs an SSP method, and this one's SSP coefficient is 0");
  // The measurement gives signs a slack, so the method's own digits may hold exactly only a little below it.
  const Specification spec(layout_of(scheme), parts_of(scheme), {});
  const std::vector<Coefficient> entries = flatten(with_b_embedded(scheme), spec.layout);
  Rational radius = exact_radius(scheme, parts, measured);
  for (const double loss : {1e-9, 1e-6}) {
    if (SspOutput(StepOutput::embedded, parts, radius, ssp_ratio_in(scheme)).holds(spec, entries, 0)) break;
    radius = shortest_decimal(measured * (1 - loss));
  }
  return std::make_shared<SspOutput>(output, parts, radius, ssp_ratio_in(scheme));
}

std::vector<ConstraintPointer> ssp_output_like_own(const Scheme& scheme, StepOutput output) {
  std::vector<std::vector<Colour>> scopes = {parts_of(scheme)};
  if (scheme.is_pair()) scopes.insert(scopes.end(), {{Colour::explicit_part}, {Colour::implicit_part}});
  std::vector<ConstraintPointer> floors;
  for (const std::vector<Colour>& parts : scopes) {
    const double radius = output_radius(scheme, parts, output);
    if (radius >= min_radius)
      floors.push_back(std::make_shared<SspOutput>(output, parts, exact_radius(scheme, parts, radius),
                                                   ssp_ratio_in(scheme)));
  }
  return floors;
}

extern const Property ssp_outputs_property = {
    .name = "ssp-outputs",
    .meaning = "the SSP coefficients of the embedded weights and the dense output, up to the method's",
    .read = read_ssp_outputs,
    .check = check_ssp_outputs,
    .impose = impose_ssp_outputs};

}  // namespace tabopt::optimizer
