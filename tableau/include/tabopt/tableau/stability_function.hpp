#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// R(z) = P(z) / Q(z). Both hold s + 1 coefficients, from the constant term up; common factors stay.
template <class Scalar>
struct StabilityFunction {
  std::vector<Scalar> numerator;    ///< P(z) = det(I - z A + z e b^T).
  std::vector<Scalar> denominator;  ///< Q(z) = det(I - z A).
};

/// The stability function of a lower triangular tableau, by forward substitution: stage k of y' = z y is
/// N_k(z) over the product of (1 - a_jj z) for j <= k.
template <class Scalar>
StabilityFunction<Scalar> triangular_stability_function(const Tableau<Scalar>& tableau) {
  const std::size_t s = tableau.stages();
  const Matrix<Scalar> a = with_update_row(tableau);
  std::vector<std::vector<Scalar>> numerators;
  const auto numerator_of = [&](std::size_t k, bool with_stages) {
    std::vector<Scalar> sum(s + 1);
    sum[0] = Scalar(1);
    for (std::size_t j = 0; j < k; ++j) {
      for (std::size_t d = j + 1; d > 0; --d) {
        sum[d] -= a(j, j) * sum[d - 1];
        if (with_stages) sum[d] += a(k, j) * numerators[j][d - 1];
      }
    }
    return sum;
  };
  for (std::size_t k = 0; k <= s; ++k) numerators.push_back(numerator_of(k, true));
  return {numerators.back(), numerator_of(s, false)};
}

/// The coefficients of |p(iy)|^2 as a polynomial in y^2.
template <class Scalar>
std::vector<Scalar> squared_modulus_on_imaginary_axis(const std::vector<Scalar>& p) {
  std::vector<Scalar> squared(p.size());
  for (std::size_t k = 0; k < p.size(); ++k) {
    squared[k] = p[k] * p[k];
    for (std::size_t d = 1; d <= std::min(k, p.size() - 1 - k); ++d) {
      squared[k] += Scalar(d % 2 == 0 ? 2 : -2) * p[k - d] * p[k + d];
    }
  }
  return squared;
}

}  // namespace tabopt
