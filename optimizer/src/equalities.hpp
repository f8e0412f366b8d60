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

/// The non-linear equations of a specification, as residuals: the order conditions, then the conditions on
/// R(z) at infinity. The search evaluates them on a tape, and the certification in exact arithmetic.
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
