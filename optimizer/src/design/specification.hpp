#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <tabopt/optimizer/problem.hpp>
#include <tabopt/tableau/tableaux.hpp>

#include "design/layout.hpp"

namespace tabopt::optimizer {

class Constraint;
class ObjectiveFunction;

/// A linear equation between entries: the sum of factor * entry is `value`. It is solved for its first entry
/// where possible.
struct Relation {
  std::vector<std::pair<std::size_t, int>> terms;
  Coefficient value;
};

/// Keeps unbounded problems, such as the SSP coefficient of backward Euler, finite.
inline constexpr double max_radius = 1000;

/// The floor on lambda and on an SSP coefficient, by which the convex coordinates divide.
inline constexpr double min_radius = 1e-3;

enum class Certificate { none, tvd, ssp };

/// A set of schemes in the one form that search, blend and polish all reduce to.
struct Specification {
  Layout layout;
  std::vector<Colour> parts;
  std::shared_ptr<const ObjectiveFunction> objective;  ///< Empty when any scheme will do.
  /// The low-storage form that a constraint asks for, in whose unknowns the starts are then made.
  std::optional<Family> form;
  Certificate certificate = Certificate::none;
  int order = 0;  ///< 0 imposes no order conditions.
  int embedded_order = 0;
  int dense_order = 0;
  bool own_parachute = false;  ///< The TVD certificate is about the embedded weights, and there is no theta.
  Stability stability = Stability::none;
  double ssp_ratio = 1;
  bool shared_weights = false;    ///< The relations make b~ = b, so that one root colour is enough.
  bool shared_embedded = false;   ///< The same for the embedded weights.
  bool shared_abscissae = false;  ///< The relations make c~ = c, so that one leaf colour is enough.

  std::vector<std::optional<Coefficient>> fixed;  ///< For each entry.
  std::vector<Interval> bounds;                   ///< For each entry that is not fixed.
  std::vector<Relation> relations;
  Interval abscissae;             ///< For the stages that are not w^n itself.
  double min_blend_diagonal = 0;  ///< Floor on A_k, the update row apart.

  /// Which of `simplifying_conditions` must hold.
  std::vector<std::size_t> simplifying;

  /// The constraints that read the fields above. Every specification has them.
  std::span<const Constraint* const> standing;
  /// Besides those.
  std::vector<std::shared_ptr<const Constraint>> constraints;
  /// Those on the embedded weights alone, which a start may leave until it has its tableaux.
  std::vector<std::shared_ptr<const Constraint>> estimate_constraints;

  /// Every entry fixed at 0.
  Specification(Layout places, std::vector<Colour> present, std::span<const Constraint* const> always);

  [[nodiscard]] bool is_pair() const { return parts.size() == 2; }
  [[nodiscard]] bool is_fixed_zero(std::size_t entry) const { return fixed[entry] && is_zero(*fixed[entry]); }
  [[nodiscard]] bool implicit_first_stage() const {
    return !is_fixed_zero(layout.a(Colour::implicit_part, 0, 0));
  }
  [[nodiscard]] bool has_embedded(Colour part) const;
  /// Whether a step computes this term at this stage, because a row or b may use it.
  [[nodiscard]] bool has_slope(Colour part, std::size_t stage) const;
  /// The colours that tell this specification's order conditions apart.
  [[nodiscard]] Colouring colouring() const {
    return !is_pair() ? Colouring::single : shared_abscissae ? Colouring::shared_abscissae : Colouring::full;
  }
  /// The degree of the stability function's denominator.
  [[nodiscard]] std::size_t implicit_stages() const;

  void release(std::size_t entry, Interval range);
  void tie(std::size_t entry, std::size_t to) { relations.push_back({{{entry, 1}, {to, -1}}, {}}); }
  /// Fixes the sum of a row, counted as by Layout::a.
  void fix_row_sum(Colour part, std::size_t row, const Coefficient& value);
  void tie_rows(Colour part, std::size_t row, Colour to_part, std::size_t to_row);
  /// Makes b the last row.
  void make_stiffly_accurate(Colour part) { tie_rows(part, layout.stages, part, layout.stages - 1); }
  /// Makes the implicit diagonal entries equal, but for those that are fixed at 0.
  void tie_diagonal();
  /// Makes b_j(1) = b_j.
  void end_dense_output_at_b(Colour part, std::size_t stage);
  /// Makes c~ = c in one row.
  void tie_row_sums(std::size_t row);
};

std::vector<Colour> parts_of(const Scheme& scheme);
const Part& part_of(const Scheme& scheme, Colour part);
/// With room for all the scheme's numbers.
Layout layout_of(const Scheme& scheme);

/// The numbers of a scheme in this layout. What the scheme lacks is 0.
std::vector<Coefficient> flatten(const Scheme& scheme, const Layout& layout);

/// The scheme with these numbers, and the claims that the specification makes.
Scheme assemble(const Specification& spec, const std::vector<Coefficient>& entries);

}  // namespace tabopt::optimizer
