#include "families/families.hpp"

#include <algorithm>
#include <array>

#include "design/three_star.hpp"

namespace tabopt::optimizer {
namespace {

void add_tableau(const Problem& problem, Colour part, Specification& spec) {
  const Layout& layout = spec.layout;
  const std::size_t s = layout.stages;
  const bool implicit = part == Colour::implicit_part;
  const FamilyDefinition& family = definition_of(problem.family);
  const std::size_t first_column = implicit && family.zero_first_column ? 1 : 0;
  const std::size_t first_diagonal = family.explicit_first_stage ? 1 : 0;
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t j = first_column; j < i; ++j)
      spec.release(layout.a(part, i, j), {-problem.max_entry, problem.max_entry});
  }
  for (std::size_t i = first_diagonal; implicit && i < s; ++i) {
    spec.release(
        layout.a(part, i, i),
        {problem.min_diagonal, std::min(problem.max_entry, problem.max_diagonal.value_or(infinity))});
  }
  if (implicit && (problem.equal_diagonals || family.equal_diagonals)) spec.tie_diagonal();
  if (problem.stiffly_accurate) spec.make_stiffly_accurate(part);
}

void couple_tableaux(const Problem& problem, Specification& spec) {
  const Layout& layout = spec.layout;
  // An explicit SSP method has b~_1 > 0, which the ars family's b_1 = 0 rules out.
  spec.shared_weights = !problem.separate_weights && !problem.stiffly_accurate && !problem.fsal &&
                        problem.parachute == Parachute::blend &&
                        !(asks_for_ssp(problem) && problem.family == Family::ars);
  spec.shared_abscissae = !problem.separate_abscissae && problem.family != Family::type_a;
  for (std::size_t j = 0; j < layout.stages; ++j) {
    if (spec.shared_weights) spec.tie(layout.b(Colour::explicit_part, j), layout.b(Colour::implicit_part, j));
    if (spec.shared_abscissae && j > 0) spec.tie_row_sums(j);
  }
}

}  // namespace

std::span<const FamilyDefinition> all_families() {
  static constexpr auto families = std::to_array<FamilyDefinition>({
      {.family = Family::ars,
       .name = "ars",
       .has_explicit = true,
       .has_implicit = true,
       .explicit_first_stage = true,
       .zero_first_column = true},
      {.family = Family::type_a, .name = "type-a", .has_explicit = true, .has_implicit = true},
      {.family = Family::ck,
       .name = "ck",
       .has_explicit = true,
       .has_implicit = true,
       .explicit_first_stage = true},
      {.family = Family::erk, .name = "erk", .has_explicit = true},
      {.family = Family::dirk, .name = "dirk", .has_implicit = true},
      {.family = Family::sdirk, .name = "sdirk", .has_implicit = true, .equal_diagonals = true},
      {.family = Family::esdirk,
       .name = "esdirk",
       .has_implicit = true,
       .explicit_first_stage = true,
       .equal_diagonals = true},
      {.family = Family::low_storage, .name = "2n", .has_explicit = true},
      {.family = Family::three_star, .name = "3s", .has_explicit = true, .own_unknowns = three_star_unknowns},
  });
  return families;
}

const FamilyDefinition& definition_of(Family family) {
  return *std::ranges::find(all_families(), family, &FamilyDefinition::family);
}

std::vector<Colour> FamilyDefinition::parts() const {
  std::vector<Colour> present;
  if (has_explicit) present.push_back(Colour::explicit_part);
  if (has_implicit) present.push_back(Colour::implicit_part);
  return present;
}

void release_tableaux(const Problem& problem, Specification& spec) {
  for (const Colour part : spec.parts) add_tableau(problem, part, spec);
  if (spec.is_pair()) couple_tableaux(problem, spec);
  for (const Colour part : spec.parts) spec.fix_row_sum(part, spec.layout.stages, to_coefficient(1));
}

}  // namespace tabopt::optimizer
