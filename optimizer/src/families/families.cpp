#include "families/families.hpp"

#include <algorithm>
#include <array>

namespace tabopt::optimizer {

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
  });
  return families;
}

const FamilyDefinition& definition_of(Family family) {
  return *std::ranges::find(all_families(), family, &FamilyDefinition::family);
}

}  // namespace tabopt::optimizer
