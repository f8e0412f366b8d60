#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <tabopt/tableau/tableau.hpp>
#include <tabopt/tableau/trees.hpp>

#include "numerics/interval.hpp"

namespace tabopt::optimizer {

inline constexpr std::array both_colours = {Colour::explicit_part, Colour::implicit_part};

/// Every number of a scheme, in one vector with some Layout. A part that is absent holds zeros.
using Entries = std::vector<double>;

/// Where each number of a scheme lies within a flat vector. Checkpoints store such vectors, so a new kind of
/// number goes at the end, and takes no room in a problem that does not use it.
struct Layout {
  std::size_t stages = 0;
  std::size_t weights = 0;       ///< How many theta there are.
  bool has_step = false;         ///< Whether the objective is an interval or a step.
  std::size_t dense_degree = 0;  ///< Of the dense output's polynomials.
  std::size_t own_unknowns = 0;  ///< Of a family whose coefficients do not follow from its tableau.

  /// Row `stages` is b, and row `stages + 1` the embedded weights.
  [[nodiscard]] std::size_t a(Colour part, std::size_t i, std::size_t j) const {
    return (static_cast<std::size_t>(part) * (stages + 2) + i) * stages + j;
  }
  [[nodiscard]] std::size_t b(Colour part, std::size_t j) const { return a(part, stages, j); }
  [[nodiscard]] std::size_t embedded(Colour part, std::size_t j) const { return a(part, stages + 1, j); }
  [[nodiscard]] std::size_t theta(std::size_t k) const { return 2 * (stages + 2) * stages + k; }
  /// Lambda, or the SSP coefficient.
  [[nodiscard]] std::size_t radius() const { return theta(weights); }
  /// The interval or the step that is maximised.
  [[nodiscard]] std::size_t step() const { return radius() + 1; }
  /// The coefficient of t^(power + 1) in b_j(t).
  [[nodiscard]] std::size_t dense(Colour part, std::size_t power, std::size_t j) const {
    return step() + (has_step ? 1 : 0) + (static_cast<std::size_t>(part) * dense_degree + power) * stages + j;
  }
  /// One of the family's own unknowns.
  [[nodiscard]] std::size_t own(std::size_t k) const {
    return dense(Colour::implicit_part, dense_degree, 0) + k;
  }
  [[nodiscard]] std::size_t size() const { return own(own_unknowns); }

  /// One number a stage, from the place `first` on.
  template <class Scalar>
  [[nodiscard]] std::vector<Scalar> stretch(const std::vector<Scalar>& entries, std::size_t first) const {
    return {entries.begin() + first, entries.begin() + first + stages};
  }

  template <class Scalar>
  [[nodiscard]] std::vector<Scalar> row(const std::vector<Scalar>& entries, Colour part,
                                        std::size_t i) const {
    return stretch(entries, a(part, i, 0));
  }

  /// With `embedded`, the embedded weights take the place of b.
  template <class Scalar>
  [[nodiscard]] Tableau<Scalar> tableau(const std::vector<Scalar>& entries, Colour part,
                                        bool embedded = false) const {
    Tableau<Scalar> result{Matrix<Scalar>(stages), row(entries, part, stages + (embedded ? 1 : 0))};
    for (std::size_t i = 0; i < stages; ++i) {
      for (std::size_t j = 0; j < stages; ++j) result.a(i, j) = entries[a(part, i, j)];
    }
    return result;
  }

  template <class Scalar>
  [[nodiscard]] Pair<Scalar> pair(const std::vector<Scalar>& entries, bool embedded = false) const {
    return {tableau(entries, Colour::explicit_part, embedded),
            tableau(entries, Colour::implicit_part, embedded)};
  }

  template <class Scalar>
  [[nodiscard]] std::vector<Scalar> thetas(const std::vector<Scalar>& entries) const {
    return {entries.begin() + theta(0), entries.begin() + radius()};
  }
};

}  // namespace tabopt::optimizer
