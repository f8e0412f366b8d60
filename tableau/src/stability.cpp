#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/stability_function.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>

namespace tabopt {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double bits_per_digit = 3.3219280948873623;

/// The stages on which the update depends, directly or through others.
Tableau<Coefficient> used_stages(const Tableau<Coefficient>& tableau) {
  const std::size_t s = tableau.stages();
  const Matrix<Coefficient> a = with_update_row(tableau);
  std::vector<std::size_t> used = {s};
  for (std::size_t k = 0; k < used.size(); ++k) {
    for (std::size_t j = 0; j < s; ++j) {
      if (!is_zero(a(used[k], j)) && std::find(used.begin(), used.end(), j) == used.end()) used.push_back(j);
    }
  }
  std::sort(used.begin(), used.end());
  Tableau<Coefficient> reduced = zero_tableau<Coefficient>(used.size() - 1);
  for (std::size_t i = 0; i < reduced.stages(); ++i) {
    reduced.b[i] = tableau.b[used[i]];
    for (std::size_t j = 0; j < reduced.stages(); ++j) reduced.a(i, j) = a(used[i], used[j]);
  }
  return reduced;
}

/// How long the integer entries may be for the polynomials to cost about 10^9 word products: each of the
/// s^3 or s^4 steps multiplies an entry by a number s times as long.
long affordable_bits(std::size_t stages, bool triangular) {
  const double s = std::max<double>(stages, 1);
  const double steps = triangular ? s * s * s : s * s * s * s / 12;
  return static_cast<long>(64 * std::min(std::sqrt(5e9 / (steps * s)), 2000 / s));
}

/// A tableau of integers over one denominator.
struct ScaledTableau {
  Tableau<Integer> integers;
  Integer scale = 1;
  int rounded_digits = 0;
};

ScaledTableau scaled_to_integers(const Tableau<Coefficient>& tableau, int digits) {
  const long budget = affordable_bits(tableau.stages(), is_lower_triangular(tableau.a));
  ScaledTableau scaled;
  bool exact = true;
  long magnitude = 0;
  const Matrix<Coefficient> entries = with_update_row(tableau);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    for (const Coefficient& entry : entries.row(i)) {
      const Rational& x = entry.value().number;
      magnitude = std::max(magnitude, bit_length(numerator(x)) - bit_length(denominator(x)) + 1);
      exact = exact && entry.is_rational() && bit_length(scaled.scale) <= budget;
      if (exact) scaled.scale = lcm(scaled.scale, Integer(denominator(x)));
    }
  }
  if (!exact || bit_length(scaled.scale) + magnitude > budget) {
    const auto affordable = static_cast<int>(static_cast<double>(budget - magnitude) / bits_per_digit);
    if (affordable < 30)
      throw InputError("the entries are too large for a stability function of this degree");
    scaled.rounded_digits = std::min(digits, affordable);
    scaled.scale = numerator(power_of_ten(scaled.rounded_digits));
  }
  scaled.integers = map_entries(tableau, [&](const Coefficient& x) {
    return Integer(Integer(numerator(x.value().number)) * scaled.scale /
                   Integer(denominator(x.value().number)));
  });
  return scaled;
}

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

/// The tolerance, raised to cover what rounding the tableau may have done.
Rational effective_tolerance(const StabilityPolynomials& r, double tolerance) {
  const Rational noise = r.rounded_digits == 0 ? Rational(0) : power_of_ten(-r.rounded_digits * 3 / 4);
  return std::max(Rational(tolerance), noise);
}

/// Whether |x| <= ratio |y|.
bool is_within(const Integer& x, const Rational& ratio, const Integer& y) {
  return abs(x) * Integer(denominator(ratio)) <= abs(y) * Integer(numerator(ratio));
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

/// Whether the lowest term of `difference` that is above `tolerance` times `unit` is negative.
bool starts_negative(const Polynomial& difference, const Integer& unit, const Rational& tolerance) {
  const auto lowest = std::find_if(difference.begin(), difference.end(),
                                   [&](const Integer& x) { return !is_within(x, tolerance, unit); });
  return lowest != difference.end() && *lowest < 0;
}

}  // namespace

StabilityPolynomials stability_polynomials(const Tableau<Coefficient>& tableau, int digits) {
  const ScaledTableau scaled = scaled_to_integers(used_stages(tableau), digits);
  StabilityFunction<Integer> r = is_lower_triangular(scaled.integers.a)
                                     ? triangular_stability_function(scaled.integers)
                                     : general_stability_function(scaled.integers);
  Integer power = 1;
  for (std::size_t k = r.numerator.size(); k-- > 0; power *= scaled.scale) {
    r.numerator[k] *= power;
    r.denominator[k] *= power;
  }
  trim(r.numerator);
  trim(r.denominator);
  return {std::move(r.numerator), std::move(r.denominator), scaled.rounded_digits};
}

StabilityPolynomials without_rounding_terms(StabilityPolynomials r, double tolerance) {
  const Rational threshold = effective_tolerance(r, std::min(tolerance, 1e-8));
  const auto negligible_after = [&](const Polynomial& f, std::size_t degree) {
    return std::all_of(f.begin() + std::min(degree + 1, f.size()), f.end(),
                       [&](const Integer& x) { return is_within(x, threshold, r.denominator[degree]); });
  };
  std::size_t degree = 0;
  while (!negligible_after(r.denominator, degree)) ++degree;
  if (negligible_after(r.numerator, degree)) r.numerator.resize(degree + 1);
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
  if (starts_negative(headroom(1, q, p), q[0], slack)) return 0;
  // Q stays positive up to the first pole, and R leaves the band before it gets there.
  double interval = infinity;
  for (const Polynomial& side : {p, map_entries(p, [](const Integer& x) { return Integer(-x); })}) {
    if (const auto end = first_negative(headroom(1 + slack, q, side))) {
      interval = std::min(interval, nearest_double(*end));
    }
  }
  return interval;
}

double imaginary_stability_interval(const StabilityPolynomials& r, double tolerance) {
  const Rational slack = effective_tolerance(r, tolerance);
  const ImaginaryAxis axis(r);
  if (starts_negative(headroom(1, axis.q, axis.p), axis.q[0], slack)) return 0;
  const auto end = axis.first_above(slack, 60);
  return end ? std::sqrt(nearest_double(*end)) : infinity;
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
