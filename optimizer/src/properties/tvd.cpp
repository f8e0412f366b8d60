#include <tabopt/tableau/tvd.hpp>

#include "properties/certified_form.hpp"
#include "properties/formulas.hpp"

namespace tabopt::optimizer {
namespace {

/// The inequalities of Michel-Dansac and Thomann for the blend, and the floor on its diagonal.
class Tvd final : public Formulas<Tvd> {
 public:
  [[nodiscard]] std::string name() const override { return "the TVD certificate"; }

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

}  // namespace

const Constraint& tvd_constraint() {
  static const Tvd constraint;
  return constraint;
}

}  // namespace tabopt::optimizer
