// Ketcheson's 3S* form. The tableau does not determine its lists, so they are entries of their own.
#include "properties/three_star.hpp"

#include <algorithm>

#include "design/formulas.hpp"
#include "design/three_star.hpp"

namespace tabopt::optimizer {
namespace {

/// Bounds the lists, whose large numbers would cancel and so lose digits. The published ones stay below it.
constexpr double max_three_star_entry = 10;

/// The lists give the tableau, and u has the weight 1 in every stage.
class ThreeRegisters final : public Claimed<ThreeRegisters> {
 public:
  [[nodiscard]] std::string name() const override { return "the 3S* form"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Layout& layout = spec.layout;
    const ThreeStar<Scalar> lists = three_star_in(layout, entries);
    const Matrix<Scalar> a = with_update_row(butcher_form(lists));
    const std::vector<Scalar> gamma3 = consistent_gamma3(lists);
    for (std::size_t i = 0; i < layout.stages; ++i) {
      for (std::size_t j = 0; j <= i; ++j)
        out.push_back(entries[layout.a(Colour::explicit_part, i + 1, j)] - a(i + 1, j));
      out.push_back(lists.gamma3[i] - gamma3[i]);
    }
  }

  void claim(const Specification& spec, const std::vector<Coefficient>& entries,
             Scheme& scheme) const override {
    set_three_star(scheme.explicit_part.value(), three_star_in(spec.layout, entries));
  }
};

/// Whether the relations make the last stage the result.
bool ends_with_result(const Specification& spec) {
  const Layout& layout = spec.layout;
  const decltype(Relation::terms) tie = {{layout.b(Colour::explicit_part, 0), 1},
                                         {layout.a(Colour::explicit_part, layout.stages - 1, 0), -1}};
  return std::ranges::count(spec.relations, tie, &Relation::terms) > 0;
}

/// Frees the lists, but for numbers that add no method and that codes take for granted.
void demand_three_registers(Specification& spec, double bound) {
  for (std::size_t k = 0; k < spec.layout.own_unknowns; ++k)
    spec.release(spec.layout.own(k), {-bound, bound});
  const ThreeStar<std::size_t> at = three_star_places(spec.layout);
  const auto fix = [&](std::initializer_list<std::size_t> entries, double value) {
    for (const std::size_t entry : entries) spec.fixed[entry] = to_coefficient(value);
  };
  std::size_t last = spec.layout.stages - 1;
  if (last > 0 && ends_with_result(spec)) {
    fix({at.gamma2[last], at.gamma3[last], at.delta[last], at.beta[last]}, 0);
    fix({at.gamma1[last--]}, 1);
  }
  // In the last stage gamma1 can do what delta would, and the first one only copies u to S2.
  fix({at.delta[last], at.gamma1[0], at.gamma3[0]}, 0);
  fix({at.delta[0], at.gamma2[0]}, 1);
  spec.constraints.push_back(std::make_shared<ThreeRegisters>());
  spec.form = Family::three_star;
}

}  // namespace

void impose_three_star(const Problem& problem, Specification& spec) {
  if (problem.family == Family::three_star) demand_three_registers(spec, max_three_star_entry);
}

bool read_three_star_form(Reading& reading) {
  Specification& spec = reading.spec;
  const auto lists = three_star_lists(reading.scheme.explicit_part);
  if (!lists || spec.layout.own_unknowns == 0 || !reading.seeks(Trait::pattern)) return false;
  const Entries given = map_entries(flatten(reading.scheme, layout_of(reading.scheme)), to_double);
  const auto own = std::span(given).last(three_star_unknowns(lists->stages()));
  if (!reading.rounded()) {
    const auto [least, most] = std::ranges::minmax(own);
    demand_three_registers(spec,
                           std::max({max_three_star_entry, reading.ceiling(-least), reading.ceiling(most)}));
    return true;
  }
  // Like a 0, a 1 saves the code an operation.
  for (std::size_t k = 0; k < own.size(); ++k) {
    if (own[k] == 1) spec.fixed[spec.layout.own(k)] = to_coefficient(1);
  }
  spec.constraints.push_back(std::make_shared<ThreeRegisters>());
  return true;
}

}  // namespace tabopt::optimizer
