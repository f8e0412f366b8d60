#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include <tabopt/optimizer/problem.hpp>
#include <tabopt/tableau/trees.hpp>

namespace tabopt {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr std::array both_colours = {Colour::explicit_part, Colour::implicit_part};

/// Every number of a scheme, in one vector laid out by a Shape. A part that is absent holds zeros.
using Entries = std::vector<double>;

/// Where each number of a scheme lies within a flat vector.
struct Shape {
  std::size_t stages = 0;
  std::size_t weights = 0;  ///< How many theta there are.

  /// Row `stages` is b, and row `stages + 1` the embedded weights.
  [[nodiscard]] std::size_t a(Colour part, std::size_t i, std::size_t j) const {
    return (static_cast<std::size_t>(part) * (stages + 2) + i) * stages + j;
  }
  [[nodiscard]] std::size_t b(Colour part, std::size_t j) const { return a(part, stages, j); }
  [[nodiscard]] std::size_t embedded(Colour part, std::size_t j) const { return a(part, stages + 1, j); }
  [[nodiscard]] std::size_t theta(std::size_t k) const { return 2 * (stages + 2) * stages + k; }
  /// Lambda, or the SSP coefficient.
  [[nodiscard]] std::size_t radius() const { return theta(weights); }
  [[nodiscard]] std::size_t size() const { return radius() + 1; }

  template <class Scalar>
  [[nodiscard]] std::vector<Scalar> row(const std::vector<Scalar>& entries, Colour part,
                                        std::size_t i) const {
    return {entries.begin() + a(part, i, 0), entries.begin() + a(part, i, stages)};
  }

  template <class Scalar>
  [[nodiscard]] Tableau<Scalar> tableau(const std::vector<Scalar>& entries, Colour part) const {
    Tableau<Scalar> result{Matrix<Scalar>(stages), row(entries, part, stages)};
    for (std::size_t i = 0; i < stages; ++i) {
      for (std::size_t j = 0; j < stages; ++j) result.a(i, j) = entries[a(part, i, j)];
    }
    return result;
  }

  template <class Scalar>
  [[nodiscard]] Pair<Scalar> pair(const std::vector<Scalar>& entries) const {
    return {tableau(entries, Colour::explicit_part), tableau(entries, Colour::implicit_part)};
  }

  template <class Scalar>
  [[nodiscard]] std::vector<Scalar> thetas(const std::vector<Scalar>& entries) const {
    return {entries.begin() + theta(0), entries.begin() + radius()};
  }
};

struct Interval {
  double lower = -infinity;
  double upper = infinity;
};

/// A linear equation between entries: the sum of factor * entry is `value`. It is solved for its first entry
/// where possible.
struct Relation {
  std::vector<std::pair<std::size_t, int>> terms;
  Coefficient value;
};

/// Keeps unbounded problems, such as the SSP coefficient of backward Euler, finite.
inline constexpr double max_radius = 1000;

enum class Certificate { none, tvd, ssp };

/// A set of schemes in the one form that search, blend and polish all reduce to.
struct Specification {
  Shape shape;
  std::vector<Colour> parts;
  Objective objective = Objective::sum;
  Certificate certificate = Certificate::none;
  int order = 0;  ///< 0 imposes no order conditions.
  int embedded_order = 0;
  Stability stability = Stability::none;
  double ssp_ratio = 1;
  bool shared_weights = false;    ///< The relations make b~ = b, so that one root colour is enough.
  bool shared_abscissae = false;  ///< The relations make c~ = c, so that one leaf colour is enough.

  std::vector<std::optional<Coefficient>> fixed;  ///< For each entry.
  std::vector<Interval> bounds;                   ///< For each entry that is not fixed.
  std::vector<Relation> relations;
  Interval abscissae;             ///< For the stages that are not w^n itself.
  double min_blend_diagonal = 0;  ///< Floor on A_k, the update row apart.

  /// Which of `simplifying_conditions` must hold.
  std::vector<std::size_t> simplifying;

  /// Every entry fixed at 0.
  Specification(Shape layout, std::vector<Colour> present);

  [[nodiscard]] bool is_pair() const { return parts.size() == 2; }
  [[nodiscard]] bool is_fixed_zero(std::size_t entry) const { return fixed[entry] && is_zero(*fixed[entry]); }
  [[nodiscard]] bool implicit_first_stage() const {
    return !is_fixed_zero(shape.a(Colour::implicit_part, 0, 0));
  }

  void release(std::size_t entry, Interval range);
  void tie(std::size_t entry, std::size_t to) { relations.push_back({{{entry, 1}, {to, -1}}, {}}); }
  /// Fixes the sum of a row, counted as by Shape::a.
  void fix_row_sum(Colour part, std::size_t row, const Coefficient& value);
  /// Makes c~ = c in one row.
  void tie_row_sums(std::size_t row);
};

/// The problem with another number of stages. Throws InputError on a pin that the family cannot take.
Specification specify(const Problem& problem, std::size_t stages);

/// The shortest decimal that reads back as `x`.
Coefficient to_coefficient(double x);

/// The numbers of a scheme in this layout. What the scheme lacks is 0.
std::vector<Coefficient> flatten(const Scheme& scheme, const Shape& shape);

/// The scheme with these numbers, and the claims that the specification makes.
Scheme assemble(const Specification& spec, const std::vector<Coefficient>& entries);

}  // namespace tabopt
