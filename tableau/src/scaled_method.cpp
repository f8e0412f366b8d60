#include "scaled_method.hpp"

#include <algorithm>
#include <cmath>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/error.hpp>

namespace tabopt::analysis {
namespace {

constexpr double bits_per_digit = 3.3219280948873623;
/// An entry may be rounded once its numerator and its denominator both reach this.
constexpr int long_entry = 100;
/// A few units in the last place of a double near 1.
constexpr double double_round_off = 1e-15;
constexpr double coarsest_rounding = 1e-8;

/// How long the integer entries may be for the polynomials to cost about 10^9 word products: each of the
/// s^3 or s^4 steps multiplies an entry by a number s times as long.
long affordable_bits(std::size_t stages, bool triangular) {
  const double s = std::max<double>(stages, 1);
  const double steps = triangular ? s * s * s : s * s * s * s / 12;
  return static_cast<long>(64 * std::min(std::sqrt(5e9 / (steps * s)), 2000 / s));
}

}  // namespace

ScaledMethod scaled_to_integers(const Method<Coefficient>& method, int digits) {
  const long budget = affordable_bits(method.back().stages(), is_lower_triangular(method.back().a));
  ScaledMethod scaled;
  bool exact = true;
  long magnitude = 0;
  for (const Coefficient& entry : entries_of(method)) {
    const Integer top = abs(numerator(entry.value().number));
    const Integer bottom = denominator(entry.value().number);
    magnitude = std::max(magnitude, bit_length(top) - bit_length(bottom) + 1);
    scaled.looks_rounded = scaled.looks_rounded || (top >= long_entry && bottom >= long_entry);
    exact = exact && entry.is_rational() && bit_length(scaled.scale) <= budget;
    if (exact) scaled.scale = lcm(scaled.scale, bottom);
  }
  if (!exact || bit_length(scaled.scale) + magnitude > budget) {
    const auto affordable = static_cast<int>(static_cast<double>(budget - magnitude) / bits_per_digit);
    if (affordable < 30)
      throw InputError("the entries are too large for a stability function of this degree");
    scaled.rounded_digits = std::min(digits, affordable);
    scaled.scale = numerator(power_of_ten(scaled.rounded_digits));
  }
  scaled.integers = map_method(method, [&](const Coefficient& x) {
    return Integer(Integer(numerator(x.value().number)) * scaled.scale /
                   Integer(denominator(x.value().number)));
  });
  return scaled;
}

Rational effective_tolerance(const StabilityPolynomials& r, double tolerance) {
  const Rational noise = r.rounded_digits == 0 ? Rational(0) : power_of_ten(-r.rounded_digits * 3 / 4);
  return std::max(Rational(tolerance), noise);
}

Rational rounding_threshold(const StabilityPolynomials& r, double tolerance, bool cancels) {
  return effective_tolerance(r, std::min(tolerance, cancels ? coarsest_rounding : double_round_off));
}

bool is_within(const Integer& x, const Rational& ratio, const Integer& y) {
  return abs(x) * Integer(denominator(ratio)) <= abs(y) * Integer(numerator(ratio));
}

}  // namespace tabopt::analysis
