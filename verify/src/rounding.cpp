#include "rounding.hpp"

#include <algorithm>
#include <charconv>
#include <string_view>
#include <utility>

namespace tabopt::analysis {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr int least_rounded_denominator = 30;

std::size_t end_of_digits(std::string_view text, std::size_t from) {
  return std::min(text.size(), text.find_first_not_of(decimal_digits, from));
}

/// The rounding of the decimal whose point is at `point`.
Rational rounding_of_decimal(std::string_view text, std::size_t point) {
  const std::size_t end = end_of_digits(text, point + 1);
  const std::string_view decimals = text.substr(point + 1, end - point - 1);
  if (decimals.empty()) return 0;
  int exponent = 0;
  if (end + 1 < text.size() && (text[end] == 'e' || text[end] == 'E')) {
    std::from_chars(text.data() + end + (text[end + 1] == '+' ? 2 : 1), text.data() + text.size(), exponent);
  }
  const Integer reduced = denominator(to_rational(Coefficient("0." + std::string(decimals.substr(0, 1000)))));
  const bool power_of_two = (reduced & (reduced - 1)) == 0;
  if (reduced < 100 || power_of_two) return 0;
  // Numbers that were computed in double precision are off by several units in their last place.
  const int slack =
      decimals.size() >= 15 && decimals.size() <= 17 ? static_cast<int>(decimals.size()) - 15 : 0;
  return power_of_ten(exponent - static_cast<int>(decimals.size()) + slack);
}

}  // namespace

Rational rounding_of(const Coefficient& x, Fractions fractions) {
  const std::string& text = x.text();
  Rational rounding;
  for (std::size_t point = text.find('.'); point != std::string::npos; point = text.find('.', point + 1)) {
    rounding = std::max(rounding, rounding_of_decimal(text, point));
  }
  const Integer q = denominator(x.value().number);
  if (rounding == 0 && x.is_rational() && q > 100000000) return Rational(10) / Rational(q * q);
  const bool short_fraction = rounding == 0 && x.is_rational() && q >= least_rounded_denominator &&
                              abs(numerator(x.value().number)) > 1 && text.find('.') == std::string::npos;
  return short_fraction && fractions == Fractions::may_be_rounded ? 1 / Rational(q * q) : rounding;
}

bool is_rounding_of(const Coefficient& written, const Rational& meant, double accuracy) {
  const bool simple = simple_fraction_near(meant, Rational(accuracy)).has_value();
  return abs(meant - to_rational(written)) <=
         rounding_of(written, simple ? Fractions::look_exact : Fractions::may_be_rounded);
}

std::optional<Rational> simple_fraction_near(const Rational& x, const Rational& distance) {
  // The convergents p / q of the continued fraction of |x|.
  Integer p = 1;
  Integer q = 0;
  Integer previous_p = 0;
  Integer previous_q = 1;
  for (Rational rest = abs(x);; rest = 1 / rest) {
    const Integer whole = Integer(numerator(rest)) / Integer(denominator(rest));
    previous_p = std::exchange(p, whole * p + previous_p);
    previous_q = std::exchange(q, whole * q + previous_q);
    if (q > 10000000) return std::nullopt;
    const Rational fraction = Rational(p) / Rational(q);
    const Rational error = abs(fraction - abs(x));
    if (error <= distance && error * Rational(q * q * 10000) <= 1) return x.sign() * fraction;
    rest -= Rational(whole);
  }
}

}  // namespace tabopt::analysis
