#pragma once

#include <tabopt/tableau/blend.hpp>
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

/// The most that a pair multiplies a very stiff wave by in one step, while its explicit part carries the wave
/// a quarter of a radian. Neither A- nor L-stability bounds this.
double stiff_amplification(const StageForm<double>& form);

/// Above this, a pair is unfit for flows at low Mach number.
inline constexpr double max_safe_stiff_amplification = 1.5;

}  // namespace tabopt
