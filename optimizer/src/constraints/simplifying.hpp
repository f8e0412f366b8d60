#pragma once

#include <vector>

#include "problem/specification.hpp"

namespace tabopt::optimizer {

/// The residuals of Butcher's simplifying assumptions, row by row and column by column: A c^(k-1) = c^k / k,
/// and (b c^(k-1)) A = b (1 - c^k) / k or 0. High-order methods are built on them, and there the order
/// conditions alone are singular, so Newton's method needs them too.
template <class Scalar>
std::vector<Scalar> simplifying_conditions(const Specification& spec, const std::vector<Scalar>& entries) {
  const std::size_t s = spec.layout.stages;
  std::vector<Scalar> residuals;
  for (const Colour part : spec.parts) {
    const Tableau<Scalar> tableau = spec.layout.tableau(entries, part);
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

}  // namespace tabopt::optimizer
