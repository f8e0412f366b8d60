#pragma once

#include <algorithm>
#include <vector>

#include <tabopt/tableau/order_conditions.hpp>
#include <tabopt/tableau/stability_function.hpp>

#include "specification.hpp"

namespace tabopt {

/// The degree of the stability function's denominator: the number of implicit stages.
inline std::size_t implicit_stage_count(const Specification& spec) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < spec.shape.stages; ++i)
    count += spec.is_fixed_zero(spec.shape.a(Colour::implicit_part, i, i)) ? 0 : 1;
  return count;
}

/// The residuals of Butcher's simplifying assumptions, row by row and column by column: A c^(k-1) = c^k / k,
/// and (b c^(k-1)) A = b (1 - c^k) / k or 0. High-order methods are built on them, and there the order
/// conditions alone are singular, so Newton's method needs them too.
template <class Scalar>
std::vector<Scalar> simplifying_conditions(const Specification& spec, const std::vector<Scalar>& entries) {
  const std::size_t s = spec.shape.stages;
  std::vector<Scalar> residuals;
  for (const Colour part : spec.parts) {
    const Tableau<Scalar> tableau = spec.shape.tableau(entries, part);
    const std::vector<Scalar> c = row_sums(tableau.a);
    std::vector<Scalar> power(s, Scalar(1));
    for (int k = 1; 2 * k <= spec.order + 2; ++k) {
      for (std::size_t j = 0; j < s; ++j) {
        const Scalar integral = power[j] * c[j] / Scalar(k);
        Scalar column{};
        for (std::size_t i = 0; i < s; ++i) column += tableau.b[i] * power[i] * tableau.a(i, j);
        if (k > 1) residuals.push_back(dot(tableau.a.row(j), power) - integral);
        residuals.push_back(column - tableau.b[j] * (Scalar(1) / Scalar(k) - integral));
        residuals.push_back(column);
      }
      for (std::size_t j = 0; j < s; ++j) power[j] *= c[j];
    }
  }
  return residuals;
}

/// The non-linear equations of a specification, as residuals: its simplifying assumptions, the order
/// conditions, and the conditions on R(z) at infinity. The search evaluates them on a tape, and the
/// certification in exact arithmetic.
template <class Scalar>
std::vector<Scalar> equalities(const Specification& spec, const std::vector<Scalar>& entries) {
  const Shape& shape = spec.shape;
  const Pair<Scalar> pair = shape.pair(entries);
  const Colouring colouring = !spec.is_pair()         ? Colouring::single
                              : spec.shared_abscissae ? Colouring::shared_abscissae
                                                      : Colouring::full;
  const Forest forest(colouring, std::max(spec.order, spec.embedded_order));
  const bool has_explicit = spec.parts.front() == Colour::explicit_part;
  ElementaryWeights<Scalar> weights(forest, (has_explicit ? pair.explicit_part : pair.implicit_part).a,
                                    pair.implicit_part.a);

  std::vector<Scalar> residuals;
  if (!spec.simplifying.empty()) {
    const std::vector<Scalar> all = simplifying_conditions(spec, entries);
    for (const std::size_t index : spec.simplifying) residuals.push_back(all[index]);
  }
  const auto add_conditions = [&](const std::vector<Scalar>& b, int order) {
    for (std::size_t tree = 0; tree < forest.end_of(order); ++tree)
      residuals.push_back(weights.residual(b, tree));
  };
  for (const Colour root : spec.parts) {
    if (!spec.shared_weights || root == Colour::implicit_part)
      add_conditions(shape.row(entries, root, shape.stages), spec.order);
    const bool embedded = std::ranges::any_of(shape.row(entries, root, shape.stages + 1),
                                              [](const Scalar& x) { return !is_zero(x); });
    if (embedded) add_conditions(shape.row(entries, root, shape.stages + 1), spec.embedded_order);
  }

  if (spec.stability != Stability::none && is_lower_triangular(pair.implicit_part.a)) {
    const StabilityFunction<Scalar> r = triangular_stability_function(pair.implicit_part);
    const std::size_t degree = implicit_stage_count(spec);
    for (std::size_t j = degree + (spec.stability == Stability::l_stable ? 0 : 1); j <= shape.stages; ++j) {
      residuals.push_back(r.numerator[j] / r.denominator[degree]);
    }
  }
  return residuals;
}

}  // namespace tabopt
