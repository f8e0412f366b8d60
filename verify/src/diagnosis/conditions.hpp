#pragma once

#include <tabopt/tableau/order_conditions.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {

template <class Scalar>
Forest forest_for(const Method<Scalar>& method, int order) {
  return Forest(method.size() == 1 ? Colouring::single : Colouring::full, order);
}

/// The method and the forest must outlive the result.
template <class Scalar>
ElementaryWeights<Scalar> weights_of(const Method<Scalar>& method, const Forest& forest) {
  return {forest, method.front().a, method.back().a};
}

/// How many products the conditions of one order take, once those of lower orders are known.
inline double products_at(int order, const Forest& forest, const Method<Coefficient>& method) {
  const auto count = [&](int n) { return n == 0 ? 0.0 : 1.0 * (forest.end_of(n) - forest.begin_of(n)); };
  double entries = 0;
  for (const Coefficient& x : entries_of(method)) entries += is_zero(x) ? 0.1 : 1;
  return count(order - 1) * entries + count(order) * 6 * method.front().stages();
}

}  // namespace tabopt::analysis
