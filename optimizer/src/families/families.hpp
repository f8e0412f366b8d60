#pragma once

#include <span>
#include <string_view>

#include <tabopt/optimizer/problem.hpp>

namespace tabopt::optimizer {

/// The pattern of zeros that a family's tableaux share.
struct FamilyDefinition {
  Family family;
  std::string_view name;
  bool has_explicit = false;
  bool has_implicit = false;
  bool explicit_first_stage = false;  ///< a_11 = 0 in the implicit tableau.
  bool zero_first_column = false;     ///< Of the implicit tableau.
  bool equal_diagonals = false;

  /// A TVD certificate can eliminate the implicit term only at a stage that solves for it.
  [[nodiscard]] bool can_blend() const {
    return has_explicit && has_implicit && explicit_first_stage == zero_first_column;
  }
};

std::span<const FamilyDefinition> all_families();
const FamilyDefinition& definition_of(Family family);

}  // namespace tabopt::optimizer
