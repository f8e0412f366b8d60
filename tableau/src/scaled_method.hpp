#pragma once

#include <vector>

#include <tabopt/tableau/stability_polynomials.hpp>

// What the stability functions of one and of two arguments share.

namespace tabopt::analysis {

/// Tableaux of integers over one denominator. The last two fields are those of StabilityPolynomials.
struct ScaledMethod {
  std::vector<Tableau<Integer>> integers;
  Integer scale = 1;
  int rounded_digits = 0;
  bool looks_rounded = false;
};

/// Rounds to `digits` decimals, or to as many as are affordable, where it must. Throws InputError when
/// fewer than 30 are.
ScaledMethod scaled_to_integers(const std::vector<Tableau<Coefficient>>& method, int digits);

/// The tolerance, raised to cover what rounding the tableau may have done.
Rational effective_tolerance(const StabilityPolynomials& r, double tolerance);

/// How small, for its kind, a term must be to be put down to rounding. `cancels` says that it may be what is
/// left of a cancellation among rounded entries.
Rational rounding_threshold(const StabilityPolynomials& r, double tolerance, bool cancels);

/// Whether |x| <= ratio |y|.
bool is_within(const Integer& x, const Rational& ratio, const Integer& y);

}  // namespace tabopt::analysis
