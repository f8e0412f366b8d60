#pragma once

#include <cstddef>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

// A method has weak stage order q when b . A^j tau(k) = 0 for all j and for k <= q (Ketcheson, Seibold,
// Shirokoff and Zhou, DIRK schemes with high weak stage order, 2020). The stages' errors then never reach the
// update of a linear problem, however stiff it is.

namespace tabopt {

/// tau(k) = A c^(k-1) - c^k / k: what each stage misses by on the solution t^k / k. It is 0 for k = 1.
template <class Scalar>
std::vector<Scalar> stage_residuals(const Matrix<Scalar>& a, int k) {
  const std::vector<Scalar> c = row_sums(a);
  std::vector<Scalar> power(c.size(), Scalar(1));
  for (int exponent = 1; exponent < k; ++exponent) {
    for (std::size_t i = 0; i < c.size(); ++i) power[i] *= c[i];
  }
  std::vector<Scalar> residuals = multiply(a, power);
  for (std::size_t i = 0; i < c.size(); ++i) residuals[i] -= power[i] * c[i] / Scalar(k);
  return residuals;
}

/// b . A^j tau(k), for j from 0 to s - 1. By the theorem of Cayley and Hamilton, higher powers add nothing.
template <class Scalar>
std::vector<Scalar> weak_stage_residuals(const Tableau<Scalar>& tableau, int k) {
  std::vector<Scalar> carried = stage_residuals(tableau.a, k);
  std::vector<Scalar> residuals;
  for (std::size_t j = 0; j < tableau.stages(); ++j) {
    if (j > 0) carried = multiply(tableau.a, carried);
    residuals.push_back(dot(tableau.b, carried));
  }
  return residuals;
}

}  // namespace tabopt
