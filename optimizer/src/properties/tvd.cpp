#include <tabopt/tableau/parachute.hpp>
#include <tabopt/tableau/tvd.hpp>

#include "design/certified_form.hpp"
#include "design/formulas.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

/// The inequalities of Michel-Dansac and Thomann for the blend, and the floor on its diagonal.
class Tvd final : public Formulas<Tvd> {
 public:
  [[nodiscard]] std::string name() const override { return "the TVD certificate"; }
  [[nodiscard]] bool applies(const Specification& spec) const override {
    return spec.certificate == Certificate::tvd;
  }
  [[nodiscard]] bool is_certificate() const override { return true; }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    const Layout& layout = spec.layout;
    const ShuOsherForm<Scalar> form = shu_osher_form(certified_form(spec, entries));
    for (const auto& [kind, row, column, value] : tvd_inequalities(form, entries[layout.radius()])) {
      if (kind != InequalityKind::diagonal) {
        out.push_back(value);
      } else if (!is_zero(value) && (row + 1 < form.diagonal.size() || layout.weights == layout.stages)) {
        out.push_back(value - setting<Scalar>(spec.min_blend_diagonal));
      }
    }
  }

  void claim(const Specification& spec, const std::vector<Coefficient>& entries,
             Scheme& scheme) const override {
    scheme.claims.embedded_parachute = spec.own_parachute;
    scheme.theta = spec.layout.thetas(entries);
    scheme.lambda = entries[spec.layout.radius()];
  }

  /// The floor on the diagonal, which is no part of the claim.
  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    if (spec.min_blend_diagonal == 0) return true;
    const Layout& layout = spec.layout;
    const StageForm<Rational> form = certified_form(spec, map_entries(entries, to_rational));
    for (std::size_t k = 1; k < layout.stages + (form.implicit_first_stage ? 1 : 0); ++k) {
      if (!within(form.implicit_a(k, k), {spec.min_blend_diagonal, infinity})) return false;
    }
    return true;
  }
};

void impose_tvd(const Problem& problem, Specification& spec) {
  if (!problem.has_blend()) return;
  spec.certificate = Certificate::tvd;
  const Layout& layout = spec.layout;
  // The first stage that is computed is an IMEX Euler step already, so its weight has no effect.
  const std::size_t idle = problem.family == Family::ars ? 2 : 1;
  for (std::size_t k = 0; k < layout.weights; ++k) {
    if (k < idle) {
      spec.fixed[layout.theta(k)] = to_coefficient(1);
    } else {
      spec.release(layout.theta(k), {k + 1 == layout.weights ? problem.min_weight : 0, 1});
    }
  }
  spec.release(layout.radius(), {std::max(problem.min_lambda, min_radius), max_radius});
  spec.min_blend_diagonal = problem.min_diagonal;
  if (problem.parachute == Parachute::embedded) carry_parachute(spec, problem.min_weight, problem.max_entry);
}

bool read_tvd(Reading& reading) {
  const Scheme& old = reading.scheme;
  Specification& spec = reading.spec;
  const Layout& layout = spec.layout;
  if (!reading.seeks(Trait::pattern) || (layout.weights == 0 && !old.claims.embedded_parachute)) return false;
  spec.certificate = Certificate::tvd;
  spec.own_parachute = old.claims.embedded_parachute;
  // Rounded weights move like any other number.
  if (reading.rounded()) return true;
  spec.release(layout.radius(), {old.lambda.value_or(to_coefficient(min_radius)).to_double(), max_radius});
  if (spec.own_parachute) {
    const Part& part = part_of(old, Colour::implicit_part);
    const double weight =
        parachute_weight(map_entries(Tableau<Coefficient>{part.tableau.a, part.b_embedded}, to_double));
    carry_parachute(spec, reading.floor(weight), reading.entry_bound());
    return true;
  }
  for (std::size_t k = 0; k < layout.weights; ++k) {
    const double least = k + 1 == layout.weights ? old.theta.back().to_double() : 0;
    spec.release(layout.theta(k), {k == 0 ? 1 : least, 1});
  }
  spec.min_blend_diagonal = reading.least_diagonal();
  return true;
}

}  // namespace

const Constraint& tvd_constraint() {
  static const Tvd constraint;
  return constraint;
}

extern const Property tvd_property = {.name = "tvd",
                                      .meaning = "the certificate, with its lambda and its weight",
                                      .read = read_tvd,
                                      .check = check_parachute,
                                      .impose = impose_tvd};

}  // namespace tabopt::optimizer
