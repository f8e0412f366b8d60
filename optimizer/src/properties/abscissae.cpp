#include "properties/formulas.hpp"

namespace tabopt::optimizer {
namespace {

/// The bounds on c, for the stages that are not w^n itself.
class Abscissae final : public Constraint {
 public:
  [[nodiscard]] std::string name() const override { return "the range of the abscissae"; }

  using Constraint::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    for (const Colour part : spec.parts) {
      if (spec.shared_abscissae && part == Colour::explicit_part) continue;
      for (const Traced& c : row_sums(spec.layout.tableau(entries, part).a)) {
        if (!is_zero(c)) add_interval(c, spec.abscissae, out);
      }
    }
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    for (const Colour part : spec.parts) {
      const std::vector<Rational> c =
          row_sums(map_entries(spec.layout.tableau(entries, part).a, to_rational));
      const bool first_is_computed = part == Colour::implicit_part && spec.implicit_first_stage();
      for (std::size_t i = first_is_computed ? 0 : 1; i < c.size(); ++i) {
        if (!within(c[i], spec.abscissae)) return false;
      }
    }
    return true;
  }
};

}  // namespace

const Constraint& abscissa_constraint() {
  static const Abscissae constraint;
  return constraint;
}

}  // namespace tabopt::optimizer
