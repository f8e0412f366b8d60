#pragma once

#include <string>

#include <boost/multiprecision/gmp.hpp>

#include <tabopt/tableau/coefficient.hpp>

namespace tabopt {

using Integer = boost::multiprecision::number<boost::multiprecision::gmp_int, boost::multiprecision::et_off>;
using Rational =
    boost::multiprecision::number<boost::multiprecision::gmp_rational, boost::multiprecision::et_off>;

/// Irrational coefficients are held to at least this many digits.
inline constexpr int irrational_digits = 1050;

struct CoefficientValue {
  Rational number;
  bool rational = true;  ///< False when `number` only approximates an irrational value.
};

inline Rational to_rational(const Coefficient& x) {
  return x.value().number;
}

/// The nearest double.
double nearest_double(const Rational& x);

/// 10^exponent.
Rational power_of_ten(int exponent);

/// The shortest decimal that reads back as `x`: the number a user meant by typing it.
Rational shortest_decimal(double x);

/// `x` rounded to `digits` significant digits, in positional notation and without trailing zeros.
std::string decimal_text(const Rational& x, int digits);

/// A coefficient of exactly this value: a decimal where that is finite, otherwise a fraction.
Coefficient exact_coefficient(const Rational& x);

}  // namespace tabopt
