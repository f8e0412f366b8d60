#include <algorithm>
#include <cstdlib>
#include <utility>

#include <fmt/format.h>
#include <mpfr.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/expression.hpp>

namespace tabopt {
namespace {

std::shared_ptr<const CoefficientValue> shared_zero() {
  static const auto zero = std::make_shared<const CoefficientValue>();
  return zero;
}

/// `scaled` / 10^decimals in positional notation, without trailing zeros.
std::string positional(const Integer& scaled, int decimals) {
  std::string digits = abs(scaled).str();
  if (decimals <= 0) {
    digits.append(-decimals, '0');
  } else {
    const auto places = static_cast<std::size_t>(decimals);
    if (digits.size() <= places) digits.insert(0, places + 1 - digits.size(), '0');
    digits.insert(digits.size() - places, ".");
    digits.erase(digits.find_last_not_of('0') + 1);
    if (digits.back() == '.') digits.pop_back();
  }
  return scaled < 0 ? "-" + digits : digits;
}

}  // namespace

Coefficient::Coefficient() : text_("0"), value_(shared_zero()) {}

Coefficient::Coefficient(std::string_view text) : Coefficient(evaluate_expression(text)) {}

Coefficient::Coefficient(std::string text, CoefficientValue value)
    : text_(std::move(text)), value_(std::make_shared<const CoefficientValue>(std::move(value))) {}

double Coefficient::to_double() const {
  return nearest_double(value_->number);
}

bool Coefficient::is_rational() const {
  return value_->rational;
}

bool Coefficient::operator==(const Coefficient& other) const {
  if (is_rational() && other.is_rational()) return value_->number == other.value_->number;
  static const Rational resolution = power_of_ten(-irrational_digits);
  return abs(value_->number - other.value_->number) <= resolution * abs(value_->number);
}

bool is_zero(const Coefficient& x) {
  return x.value().number == 0;
}

double nearest_double(const Rational& x) {
  mpfr_t rounded;
  mpfr_init2(rounded, 53);
  mpfr_set_q(rounded, x.backend().data(), MPFR_RNDN);
  const double result = mpfr_get_d(rounded, MPFR_RNDN);
  mpfr_clear(rounded);
  return result;
}

Rational power_of_ten(int exponent) {
  const Rational power(pow(Integer(10), static_cast<unsigned>(std::abs(exponent))));
  return exponent < 0 ? 1 / power : power;
}

Rational shortest_decimal(double x) {
  return to_rational(Coefficient(fmt::format("{}", x)));
}

std::string decimal_text(const Rational& x, int digits) {
  if (x == 0) return "0";
  const Rational size = abs(x);
  // An upper estimate of the number of digits before the point, lowered until it is exact.
  int leading = static_cast<int>(mpz_sizeinbase(mpq_numref(size.backend().data()), 10)) -
                static_cast<int>(mpz_sizeinbase(mpq_denref(size.backend().data()), 10)) + 2;
  while (size < power_of_ten(leading - 1)) --leading;
  const Rational shifted = size * power_of_ten(digits - leading) + Rational(1) / 2;
  const Integer scaled = Integer(numerator(shifted)) / Integer(denominator(shifted));
  return positional(x < 0 ? -scaled : scaled, digits - leading);
}

Coefficient exact_coefficient(const Rational& x) {
  Integer rest = denominator(x);
  int decimals = 0;
  for (const int prime : {2, 5}) {
    const auto count =
        mpz_remove(rest.backend().data(), rest.backend().data(), Integer(prime).backend().data());
    decimals = std::max(decimals, static_cast<int>(count));
  }
  return {rest == 1 ? positional(numerator(x * power_of_ten(decimals)), decimals) : x.str(), {x}};
}

}  // namespace tabopt
