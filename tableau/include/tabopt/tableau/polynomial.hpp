#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/matrix.hpp>

namespace tabopt {

/// Integer coefficients, from the constant term up.
using Polynomial = std::vector<Integer>;

/// The number of binary digits of |x|.
inline long bit_length(const Integer& x) {
  return static_cast<long>(mpz_sizeinbase(x.backend().data(), 2));
}

/// Removes leading zeros, so that the polynomial 0 is empty.
void trim(Polynomial& p);

/// det(I - z A), by the division-free algorithm of Berkowitz (Inf. Process. Lett. 18, 1984).
Polynomial reversed_characteristic_polynomial(const Matrix<Integer>& a);

/// p(-x).
Polynomial reflected(Polynomial p);

/// The infimum of the x > 0 with p(x) < 0, to `bits` binary digits; empty when there is no such x.
/// Intervals are cleared by Descartes' rule of signs in integer arithmetic. Two roots that agree to 200
/// binary digits count as one double root.
std::optional<Rational> first_negative(Polynomial p, int bits = 60);

/// Whether p(x) >= 0 from 0 to `end`, a positive binary fraction.
bool is_nonnegative_up_to(Polynomial p, const Rational& end);

/// The supremum of the x from 0 to `end`, a positive binary fraction, with p(x) > 0; 0 when there is none.
Rational last_positive_before(Polynomial p, const Rational& end);

/// Whether every root has Re z < 0, by Routh's criterion. Exact until the entries of Routh's array pass
/// 1200 digits, and carried on with that many.
bool is_hurwitz(const Polynomial& p);

/// `q` divided by its greatest common divisor with `p`, up to a constant factor.
Polynomial without_common_factors(const Polynomial& q, const Polynomial& p);

}  // namespace tabopt
