#pragma once

#include <cstddef>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// One step of a pair on y' = (z + w) y, with z taken explicitly and w implicitly, multiplies y by
/// R(z, w) = P(z, w) / Q(w).
template <class Scalar>
struct JointStabilityFunction {
  Matrix<Scalar> numerator;         ///< Entry (i, j) is the coefficient of z^i w^j, for i + j <= s.
  std::vector<Scalar> denominator;  ///< The product of (1 - a_kk w): s + 1 coefficients, the constant first.
};

/// For a diagonally implicit pair, by forward substitution: stage k is N_k(z, w) over the product of
/// (1 - a_jj w) for j <= k.
template <class Scalar>
JointStabilityFunction<Scalar> joint_stability_function(const Pair<Scalar>& pair) {
  const std::size_t s = pair.stages();
  const Matrix<Scalar> slow = with_update_row(pair.explicit_part);
  const Matrix<Scalar> fast = with_update_row(pair.implicit_part);
  std::vector<Matrix<Scalar>> numerators;
  for (std::size_t k = 0; k <= s; ++k) {
    Matrix<Scalar> sum(k + 1);
    sum(0, 0) = Scalar(1);
    for (std::size_t l = 0; l < k; ++l) {
      for (std::size_t i = l + 1; i-- > 0;) {
        for (std::size_t j = l + 1 - i; j-- > 0;) {
          const Scalar& term = numerators[l](i, j);
          if (!is_zero(fast(l, l))) sum(i, j + 1) -= fast(l, l) * sum(i, j);
          if (!is_zero(fast(k, l))) sum(i, j + 1) += fast(k, l) * term;
          if (!is_zero(slow(k, l))) sum(i + 1, j) += slow(k, l) * term;
        }
      }
    }
    numerators.push_back(std::move(sum));
  }
  std::vector<Scalar> denominator(s + 1);
  denominator[0] = Scalar(1);
  for (std::size_t l = 0; l < s; ++l) {
    for (std::size_t j = l + 1; j > 0; --j) denominator[j] -= fast(l, l) * denominator[j - 1];
  }
  return {numerators.back(), denominator};
}

/// How far the explicit argument ix may go while the pair is stable for every implicit argument of a kind.
struct JointLimit {
  /// Proved from the polynomials, and within a relative 1e-11 of the largest such x. May be infinite.
  double limit = 0;
  /// The y at which stability is lost just past the limit. May be infinite, and negative for waves.
  double worst_y = 0;
};

/// The growth in one step that the wave limit allows. With none, the limit of most pairs would be 0.
inline constexpr double wave_growth = 1.01;

/// The largest X with |R(ix, iy)| <= `wave_growth` for all 0 <= x <= X and all real y. `tolerance` has its
/// meaning in `linear_stability`. Throws InputError unless the pair is diagonally implicit, and when its
/// polynomials are out of reach.
JointLimit wave_limit(const Pair<Coefficient>& pair, double tolerance = 1e-10);

/// The largest X with |R(ix, -y)| <= 1 + tolerance for all 0 <= x <= X and y >= 0. It is at most the
/// imaginary interval of the explicit part. Throws as `wave_limit` does.
JointLimit diffusion_limit(const Pair<Coefficient>& pair, double tolerance = 1e-10);

}  // namespace tabopt
