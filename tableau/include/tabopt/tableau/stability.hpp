#pragma once

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// How a method treats y' = z y, where one step multiplies y by R(z) = 1 + z b . (I - z A)^-1 e.
struct LinearStability {
  bool a_stable = false;  ///< |R| <= 1 + tolerance on the whole left half-plane.
  bool l_stable = false;  ///< A-stable, and |R(infinity)| <= tolerance.
  double r_infinity = 0;  ///< Positive infinity when R is unbounded.
  bool bounded_on_imaginary_axis = false;
  /// Whether a pole with Re z <= 0 spoils a function that is bounded on the imaginary axis.
  bool spoilt_by_pole = false;
  /// Whether leading coefficients of R were below the tolerance, and so were put down to rounding.
  bool dropped_leading_terms = false;
};

/// Decides A- and L-stability of any tableau from the polynomials of R = P / Q: the E-polynomial
/// |Q(iy)|^2 - |P(iy)|^2 must not be negative, and no pole may have Re z <= 0 (Hairer and Wanner, Solving
/// ODEs II, IV.3). Safe to call from several threads.
/// Throws InputError when the entries are so large and many that the polynomials are out of reach.
LinearStability linear_stability(const Tableau<Coefficient>& tableau, double tolerance = 1e-10);

}  // namespace tabopt
