#pragma once

#include <tabopt/tableau/polynomial.hpp>
#include <tabopt/tableau/stability.hpp>

namespace tabopt {

/// R = P / Q with P(0) = Q(0) > 0 and no leading zeros. Stages that the update never sees are left out.
struct StabilityPolynomials {
  Polynomial numerator;
  Polynomial denominator;
  /// 0 when these belong to the tableau as given. Otherwise they belong, exactly, to the tableau rounded to
  /// this many decimals, because it is irrational or its common denominator is too long.
  int rounded_digits = 0;
  /// False when every entry is short, such as 1/13 or 1e-11, so that a small term cannot be due to rounding.
  bool looks_rounded = true;
  /// Then the roots of Q are the diagonal entries, and owe nothing to cancellation.
  bool triangular = false;
};

/// Rounds to `digits` decimals, or to as many as are affordable, where it must. Throws InputError when
/// fewer than 30 are.
StabilityPolynomials stability_polynomials(const Tableau<Coefficient>& tableau, int digits = 100);

/// Drops the leading terms that a tableau owes to rounding, such as 1e-16 z^3 over a quadratic: those below
/// `tolerance`, or 1e-8 if that is less, times the leading coefficient of what is left of Q. Terms that are
/// no remainder of a cancellation among rounded entries must be below 1e-15 too, as a stored -1e-16 is.
StabilityPolynomials without_rounding_terms(StabilityPolynomials r, double tolerance);

LinearStability linear_stability(const StabilityPolynomials& given, double tolerance);

/// The x at which |R(-x)| passes 1 on its way to more than 1 + tolerance; infinity when it never does. So
/// the tolerance lets |R| touch 1 from below, and does not lengthen the interval.
double real_stability_interval(const StabilityPolynomials& r, double tolerance);

/// The same for R(iy). It is 0 when the Taylor series of |R(iy)| starts upwards, however slowly, with a term
/// that rounding does not explain.
double imaginary_stability_interval(const StabilityPolynomials& r, double tolerance);

/// The supremum of |R(iy)| - 1, to three digits: by how much a method misses A-stability.
double excess_on_imaginary_axis(const StabilityPolynomials& r);

}  // namespace tabopt
