#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <tabopt/tableau/reduction.hpp>
#include <tabopt/tableau/stability_function.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>

#include "scaled_method.hpp"

namespace tabopt {

using namespace analysis;

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// A term counts as real when it is this many times larger, for its kind, than the terms that vanish.
constexpr int jump_over_rounding = 10000;

/// P is the product of Q and the Taylor series of R, whose coefficients are b . A^(k-1) e.
StabilityFunction<Integer> general_stability_function(const Tableau<Integer>& tableau) {
  const std::size_t s = tableau.stages();
  const Polynomial q = reversed_characteristic_polynomial(tableau.a);
  Polynomial p = q;
  std::vector<Integer> power(s, Integer(1));
  for (std::size_t k = 1; k <= s; ++k) {
    const Integer taylor = dot(tableau.b, power);
    for (std::size_t j = k; j <= s; ++j) p[j] += taylor * q[j - k];
    power = multiply(tableau.a, power);
  }
  return {p, q};
}

/// A positive multiple of level q - p.
Polynomial headroom(const Rational& level, const Polynomial& q, const Polynomial& p) {
  Polynomial difference(std::max(p.size(), q.size()));
  for (std::size_t k = 0; k < q.size(); ++k) difference[k] = q[k] * Integer(numerator(level));
  for (std::size_t k = 0; k < p.size(); ++k) difference[k] -= p[k] * Integer(denominator(level));
  return difference;
}

/// |P(iy)|^2 and |Q(iy)|^2 as polynomials in y^2.
struct ImaginaryAxis {
  Polynomial p;
  Polynomial q;

  explicit ImaginaryAxis(const StabilityPolynomials& r)
      : p(squared_modulus_on_imaginary_axis(r.numerator)),
        q(squared_modulus_on_imaginary_axis(r.denominator)) {}

  /// The y^2 from which |R(iy)| > 1 + excess.
  [[nodiscard]] std::optional<Rational> first_above(const Rational& excess, int bits = 0) const {
    return first_negative(headroom((1 + excess) * (1 + excess), q, p), bits);
  }
};

/// For each coefficient of |p(iy)|^2, the sum of the sizes of the products that make it.
Polynomial product_sizes(const Polynomial& p) {
  const Polynomial sizes_of_p = map_entries(p, [](const Integer& x) { return Integer(abs(x)); });
  Polynomial sizes(p.size());
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = i % 2; j < p.size(); j += 2) sizes[(i + j) / 2] += sizes_of_p[i] * sizes_of_p[j];
  }
  return sizes;
}

/// |Q(iy)|^2 - |P(iy)|^2 without its first terms, which the order makes 0 but for rounding. The first real
/// term is near 1 / p! for order p, so it is judged beside the products that cancel in it, not beside 1.
Polynomial axis_headroom(const StabilityPolynomials& r, const ImaginaryAxis& axis, double tolerance) {
  Polynomial difference = headroom(1, axis.q, axis.p);
  Polynomial sizes = product_sizes(r.numerator);
  Polynomial of_q = product_sizes(r.denominator);
  sizes.resize(difference.size());
  of_q.resize(difference.size());
  const Rational slack = effective_tolerance(r, tolerance);
  Rational rounding = rounding_threshold(r, tolerance, r.looks_rounded);
  for (std::size_t k = 0; k < difference.size(); ++k) {
    if (difference[k] == 0) continue;
    const Integer size = sizes[k] + of_q[k];
    if (!is_within(difference[k], slack, axis.q[0])) break;
    if (!is_within(difference[k], rounding, size) && (k > 2 || !r.looks_rounded)) break;
    const double share = nearest_double(Rational(abs(difference[k])) / Rational(size));
    rounding = std::max(rounding, Rational(jump_over_rounding * share));
    difference[k] = 0;
  }
  return difference;
}

bool starts_negative(const Polynomial& p) {
  const auto lowest = std::find_if(p.begin(), p.end(), [](const Integer& x) { return x != 0; });
  return lowest != p.end() && *lowest < 0;
}

/// Where `headroom` last turns negative before `end`, at which the tolerance is used up.
double last_crossing(const Polynomial& headroom, const Rational& end) {
  return end == 0 ? 0 : nearest_double(last_positive_before(headroom, end));
}

}  // namespace

StabilityPolynomials stability_polynomials(const Tableau<Coefficient>& tableau, int digits) {
  const ScaledMethod scaled = scaled_to_integers(without_unused_stages({tableau}), digits);
  const Tableau<Integer>& integers = scaled.integers.front();
  const bool triangular = is_lower_triangular(integers.a);
  StabilityFunction<Integer> r =
      triangular ? triangular_stability_function(integers) : general_stability_function(integers);
  Integer power = 1;
  for (std::size_t k = r.numerator.size(); k-- > 0; power *= scaled.scale) {
    r.numerator[k] *= power;
    r.denominator[k] *= power;
  }
  trim(r.numerator);
  trim(r.denominator);
  return {std::move(r.numerator), std::move(r.denominator), scaled.rounded_digits, scaled.looks_rounded,
          triangular};
}

StabilityPolynomials without_rounding_terms(StabilityPolynomials r, double tolerance) {
  const auto negligible_after = [&](const Polynomial& f, std::size_t degree, bool cancels) {
    const Rational threshold = rounding_threshold(r, tolerance, cancels);
    return std::all_of(f.begin() + std::min(degree + 1, f.size()), f.end(),
                       [&](const Integer& x) { return is_within(x, threshold, r.denominator[degree]); });
  };
  std::size_t degree = 0;
  while (!negligible_after(r.denominator, degree, r.looks_rounded && !r.triangular)) ++degree;
  if (negligible_after(r.numerator, degree, r.looks_rounded)) r.numerator.resize(degree + 1);
  r.denominator.resize(degree + 1);
  trim(r.numerator);
  return r;
}

LinearStability linear_stability(const StabilityPolynomials& given, double tolerance) {
  const StabilityPolynomials r = without_rounding_terms(given, tolerance);
  const Polynomial& p = r.numerator;
  const Polynomial& q = r.denominator;
  LinearStability result;
  result.dropped_leading_terms = p.size() != given.numerator.size() || q.size() != given.denominator.size();
  if (p.size() > q.size()) {
    result.r_infinity = infinity;
    return result;
  }
  const Rational slack = effective_tolerance(r, tolerance);
  const Integer leading = p.size() == q.size() ? p.back() : Integer(0);
  if (!is_within(leading, effective_tolerance(r, 0), q.back())) {
    result.r_infinity = nearest_double(Rational(leading) / Rational(q.back()));
  }
  result.bounded_on_imaginary_axis = !ImaginaryAxis(r).first_above(slack);
  result.spoilt_by_pole = result.bounded_on_imaginary_axis && !is_hurwitz(reflected(q)) &&
                          !is_hurwitz(reflected(without_common_factors(q, p)));
  result.a_stable = result.bounded_on_imaginary_axis && !result.spoilt_by_pole;
  result.l_stable = result.a_stable && is_within(leading, slack, q.back());
  return result;
}

LinearStability linear_stability(const Tableau<Coefficient>& tableau, double tolerance) {
  return linear_stability(stability_polynomials(tableau), tolerance);
}

double real_stability_interval(const StabilityPolynomials& r, double tolerance) {
  const Rational slack = effective_tolerance(r, tolerance);
  const Polynomial p = reflected(r.numerator);
  const Polynomial q = reflected(r.denominator);
  // Q stays positive up to the first pole, and R leaves the band before it gets there.
  double interval = infinity;
  for (const Polynomial& side : {p, map_entries(p, [](const Integer& x) { return Integer(-x); })}) {
    if (const auto end = first_negative(headroom(1 + slack, q, side))) {
      interval = std::min(interval, last_crossing(headroom(1, q, side), *end));
    }
  }
  return interval;
}

double imaginary_stability_interval(const StabilityPolynomials& r, double tolerance) {
  const ImaginaryAxis axis(r);
  const Polynomial difference = axis_headroom(r, axis, tolerance);
  if (starts_negative(difference)) return 0;
  const auto end = axis.first_above(effective_tolerance(r, tolerance), 60);
  return end ? std::sqrt(last_crossing(difference, *end)) : infinity;
}

double excess_on_imaginary_axis(const StabilityPolynomials& r) {
  const ImaginaryAxis axis(r);
  double below = 1e-300;
  double above = 1e300;
  if (axis.first_above(Rational(above))) return infinity;
  while (above > 1.0001 * below) {
    const double middle = std::sqrt(below) * std::sqrt(above);
    (axis.first_above(Rational(middle)) ? below : above) = middle;
  }
  return below == 1e-300 ? 0 : above;
}

}  // namespace tabopt
