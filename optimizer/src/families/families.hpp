#pragma once

#include <span>
#include <string_view>

#include <tabopt/optimizer/problem.hpp>

#include "design/specification.hpp"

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
  /// How many coefficients it has that do not follow from the tableau. They are entries like any other, so
  /// they are searched, checkpointed and rounded with the rest. A constraint ties them to the tableau, and
  /// its `claim` writes them into the scheme.
  std::size_t (*own_unknowns)(std::size_t stages) = nullptr;

  [[nodiscard]] std::vector<Colour> parts() const;
  /// A TVD certificate can eliminate the implicit term only at a stage that solves for it.
  [[nodiscard]] bool can_blend() const {
    return has_explicit && has_implicit && explicit_first_stage == zero_first_column;
  }
};

std::span<const FamilyDefinition> all_families();
const FamilyDefinition& definition_of(Family family);

/// Frees the entries of the problem's family, with the linear relations that its options ask for.
void release_tableaux(const Problem& problem, Specification& spec);

/// Whether the whole scheme is to have an SSP certificate.
inline bool asks_for_ssp(const Problem& problem) {
  return !problem.has_blend() && (problem.objective == Objective::ssp || problem.min_ssp);
}

}  // namespace tabopt::optimizer
