#include "read/arithmetic.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <utility>

#include <fmt/format.h>
#include <gmp.h>
#include <mpfr.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>

#include "characters.hpp"

namespace tabopt::reading {
namespace {

using Value = CoefficientValue;

/// Irrational values are rounded to this many bits: `irrational_digits` and some guard digits.
constexpr long working_bits = 3800;
constexpr long max_bits = static_cast<long>(limits::value_digits) * 10 / 3;

long numerator_bits(const Rational& x) {
  return static_cast<long>(mpz_sizeinbase(mpq_numref(x.backend().data()), 2));
}

long denominator_bits(const Rational& x) {
  return static_cast<long>(mpz_sizeinbase(mpq_denref(x.backend().data()), 2));
}

/// x 2^exponent, rounded towards 0.
Integer scaled_integer(const Rational& x, long exponent) {
  const auto shift = static_cast<unsigned>(std::labs(exponent));
  const Integer top = numerator(x);
  const Integer bottom = denominator(x);
  return exponent < 0 ? top / (bottom << shift) : (top << shift) / bottom;
}

/// n / 2^exponent.
Rational unscaled(const Integer& n, long exponent) {
  Rational x(n);
  (exponent < 0 ? mpq_mul_2exp : mpq_div_2exp)(x.backend().data(), x.backend().data(), std::labs(exponent));
  return x;
}

struct Elementary {
  std::string_view name;
  int (*evaluate)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
};

constexpr auto elementary = std::to_array<Elementary>({{"exp", mpfr_exp},
                                                       {"log", mpfr_log},
                                                       {"sin", mpfr_sin},
                                                       {"cos", mpfr_cos},
                                                       {"tan", mpfr_tan},
                                                       {"asin", mpfr_asin},
                                                       {"acos", mpfr_acos},
                                                       {"atan", mpfr_atan},
                                                       {"sinh", mpfr_sinh},
                                                       {"cosh", mpfr_cosh},
                                                       {"tanh", mpfr_tanh}});
/// One of them takes about as long as this many operations on short numbers.
constexpr std::size_t elementary_cost = 100;

[[noreturn]] void fail_exponent() {
  throw InputError(fmt::format("an exponent beyond {}", limits::exponent));
}

int written_exponent(std::string_view text) {
  int exponent = 0;
  for (const char c : text) {
    if (is_digit(c)) exponent = 10 * exponent + (c - '0');
    if (exponent > limits::exponent) fail_exponent();
  }
  return text.find('-') != std::string_view::npos ? -exponent : exponent;
}

}  // namespace

long binary_exponent(const Rational& x) {
  return numerator_bits(x) - denominator_bits(x);
}

/// The cost of an operation is that of its greatest common divisors, in words of the smaller operand.
void Arithmetic::charge(const Rational& x, const Rational& y) {
  const long x_words = std::max(numerator_bits(x), denominator_bits(x)) / 64;
  const long y_words = std::max(numerator_bits(y), denominator_bits(y)) / 64;
  const long least = std::min(x_words, y_words);
  budget_.spend(1 + (x_words + y_words) / 32 + least / 2 + least * least / 128);
}

Value Arithmetic::bounded(Rational x, bool rational) {
  if (!rational && x != 0) {
    const long shift = working_bits - binary_exponent(x);
    budget_.spend(4);
    x = unscaled(scaled_integer(x, shift), shift);
  }
  if (std::max(numerator_bits(x), denominator_bits(x)) > max_bits)
    throw InputError(fmt::format("a value needs more than {} digits", limits::value_digits));
  return {std::move(x), rational};
}

Value Arithmetic::sum(const Value& left, const Rational& term, bool term_is_rational) {
  const bool rational = left.rational && term_is_rational;
  Rational result = left.number + term;
  // What is left of sqrt(2)^2 - 2 is rounding error, which must not pass for a divisor.
  const bool cancelled =
      left.number != 0 && binary_exponent(result) < binary_exponent(left.number) - (working_bits - 100);
  return bounded(!rational && cancelled ? Rational(0) : std::move(result), rational);
}

Value Arithmetic::apply(const Value& left, char operation, const Value& right) {
  charge(left.number, right.number);
  const bool rational = left.rational && right.rational;
  switch (operation) {
    case '+':
      return sum(left, right.number, right.rational);
    case '-':
      return sum(left, -right.number, right.rational);
    case '*':
      return bounded(left.number * right.number, rational);
    case '/':
      if (right.number == 0) throw InputError("division by zero");
      return bounded(left.number / right.number, rational);
    default:
      return power(left, right);
  }
}

Value Arithmetic::power(const Value& base, const Value& exponent) {
  if (!exponent.rational) throw InputError("an irrational exponent");
  if (abs(exponent.number) > limits::exponent) fail_exponent();
  if (denominator(exponent.number) > 12) throw InputError("a root of degree above 12");
  const Value radix = root(base, denominator(exponent.number).convert_to<unsigned>());
  const auto times = abs(numerator(exponent.number)).convert_to<unsigned>();
  Value result{Rational(1), radix.rational};
  for (unsigned bit = std::bit_floor(times); bit != 0; bit >>= 1U) {
    result = apply(result, '*', result);
    if ((times & bit) != 0) result = apply(result, '*', radix);
  }
  return exponent.number < 0 ? apply({Rational(1)}, '/', result) : result;
}

Value Arithmetic::root(const Value& x, unsigned degree) {
  if (degree == 1) return x;
  if (x.number < 0) throw InputError("the root of a negative number");
  charge(x.number, x.number);
  const auto integer_root = [&](Integer& n) {
    return mpz_root(n.backend().data(), n.backend().data(), degree) != 0;
  };
  Integer top = numerator(x.number);
  Integer bottom = denominator(x.number);
  if (x.rational && integer_root(top) && integer_root(bottom)) return {Rational(top) / Rational(bottom)};
  budget_.spend(2 * degree * degree);
  const long shift = working_bits - binary_exponent(x.number) / static_cast<long>(degree);
  Integer scaled = scaled_integer(x.number, shift * static_cast<long>(degree));
  integer_root(scaled);
  return bounded(unscaled(scaled, shift), false);
}

Value Arithmetic::function(std::string_view name, const Value& x) {
  const auto* found =
      std::find_if(elementary.begin(), elementary.end(), [&](const Elementary& f) { return f.name == name; });
  if (found == elementary.end()) return root(x, 2);
  if (abs(x.number) > limits::exponent)
    throw InputError(fmt::format("an argument of {} beyond {}", name, limits::exponent));
  budget_.spend(elementary_cost);
  mpfr_t y;
  mpfr_init2(y, working_bits + 64);
  mpfr_set_q(y, x.number.backend().data(), MPFR_RNDN);
  const bool exact = found->evaluate(y, y, MPFR_RNDN) == 0 && x.rational;
  const bool finite = mpfr_number_p(y) != 0;
  Rational result;
  if (finite) mpfr_get_q(result.backend().data(), y);
  mpfr_clear(y);
  if (!finite) throw InputError(fmt::format("{} is not defined there", name));
  // What is left of cos(pi/2) is rounding error.
  if (binary_exponent(result) < binary_exponent(x.number) - (working_bits - 100)) result = 0;
  return bounded(std::move(result), exact);
}

Value Arithmetic::pi() {
  static const Value value = [] {
    WorkBudget once;
    return Arithmetic(once).function("acos", {Rational(-1)});
  }();
  budget_.spend(4);
  return value;
}

Value Arithmetic::decimal(std::string_view text) {
  const std::size_t mark = std::min(text.find_first_of("eEdD"), text.size());
  std::string digits(text.substr(0, mark));
  int exponent = written_exponent(text.substr(mark));
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<int>(digits.size() - point);
  }
  if (digits.size() > limits::digits) throw InputError(fmt::format("more than {} digits", limits::digits));
  Integer mantissa;
  mpz_set_str(mantissa.backend().data(), digits.c_str(), 10);
  budget_.spend(1 + std::abs(exponent) / 200);
  if (exponent == 0) return {Rational(mantissa)};
  return apply({Rational(mantissa)}, '*', {power_of_ten(exponent)});
}

}  // namespace tabopt::reading
