#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "properties/properties.hpp"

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

bool read_abscissae(Reading& reading) {
  if (reading.rounded()) return false;
  // The row sums are taken in doubles.
  constexpr double round_off = 1e-12;
  Interval range{0, 1};
  for (const Colour part : reading.spec.parts) {
    for (const double c : row_sums(reading.tableau(part).a)) {
      if (c < -round_off) range.lower = std::min(range.lower, c - round_off);
      if (c > 1 + round_off) range.upper = std::max(range.upper, c + round_off);
    }
  }
  reading.spec.abscissae = range;
  return true;
}

Interval abscissae_of(const Problem& problem) {
  return {problem.min_abscissa.value_or(-infinity),
          problem.max_abscissa.value_or(problem.has_blend() ? 1 : infinity)};
}

void check_abscissae(const Problem& problem) {
  const Interval range = abscissae_of(problem);
  require(range.lower <= range.upper, "`min_abscissa` exceeds `max_abscissa`");
}

void impose_abscissae(const Problem& problem, Specification& spec) {
  spec.abscissae = abscissae_of(problem);
}

}  // namespace

const Constraint& abscissa_constraint() {
  static const Abscissae constraint;
  return constraint;
}

extern const Property abscissae_property = {.name = "abscissae",
                                            .meaning = "c stays in its range, or in [0, 1]",
                                            .read = read_abscissae,
                                            .check = check_abscissae,
                                            .impose = impose_abscissae};

}  // namespace tabopt::optimizer
