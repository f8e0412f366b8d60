#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/expression.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

std::string exact(std::string_view text) {
  return to_rational(Coefficient(text)).str();
}

bool refused(const std::string& text, std::string_view cause) {
  return contains(input_error_of([&] { evaluate_expression(text); }), cause);
}

std::string random_expression(std::mt19937& random, int depth) {
  if (depth == 0) return std::string("xy23").substr(random() % 4, 1);
  const std::string left = random_expression(random, depth - 1);
  switch (random() % 8) {
    case 0:
      return "-" + left;
    case 1:
      return "(" + left + ")";
    case 2:
      return "(" + left + ")^2";
    case 3:
      return "x^2*" + left;
    default:
      return left + "+-*/"[random() % 4] + random_expression(random, depth - 1);
  }
}

}  // namespace

TEST_CASE("expressions follow the usual precedence, and decimals are exact") {
  CHECK(exact("0.1") == "1/10");
  CHECK(exact(" -2.5d-1 ") == "-1/4");
  CHECK(exact("010") == "10");
  CHECK(exact(".5E1") == "5");
  CHECK(exact("1 - 2 - 3") == "-4");
  CHECK(exact("1/2/3*4") == "2/3");
  CHECK(exact("-2^2") == "-4");
  CHECK(exact("2^-2") == "1/4");
  CHECK(exact("2^3^2") == "512");
  CHECK(exact("0^0") == "1");
}

TEST_CASE("roots are exact where they are rational, and good to 1000 digits elsewhere") {
  CHECK(Coefficient("sqrt(9/4)").is_rational());
  CHECK(exact("(8/27)^(2/3)") == "4/9");
  const Coefficient root("SQRT(2)");
  CHECK_FALSE(root.is_rational());
  CHECK(root.to_double() == std::sqrt(2.0));
  CHECK(abs(to_rational(root) * to_rational(root) - 2) < power_of_ten(-irrational_digits));
  CHECK(Coefficient("1/sqrt(2)") == Coefficient("sqrt(2)/2"));
  CHECK_FALSE(Coefficient("sqrt(2)") == Coefficient("sqrt(2) + 1e-1000"));
  CHECK(is_zero(Coefficient("sqrt(2)^2 - 2")));
}

TEST_CASE("a bad expression is refused with its cause") {
  CHECK(refused("", "empty"));
  CHECK(refused("1/0", "division by zero in '1/0'"));
  CHECK(refused("0^-1", "division by zero"));
  CHECK(refused("1/(sqrt(2)^2 - 2)", "division by zero"));
  CHECK(refused("sqrt(-1)", "root of a negative number"));
  CHECK(refused("1 +", "missing at the end"));
  CHECK(refused("(1", "parenthesis is missing"));
  CHECK(refused("1 2", "unexpected '2'"));
  CHECK(refused("1e", "unexpected 'e'"));
  CHECK(refused("nan", "unknown name 'nan'"));
  CHECK(refused("2^sqrt(2)", "irrational exponent"));
}

TEST_CASE("the limits of an expression hold on both sides") {
  CHECK(to_rational(Coefficient("0." + std::string(150, '0') + std::string(1000, '7'))) > 0);
  CHECK(refused("0." + std::string(limits::digits, '7'), "more than 5000 digits"));
  CHECK(to_rational(Coefficient("1e-1200")) == power_of_ten(-1200));
  CHECK(refused("1e-1201", "exponent beyond"));
  CHECK(refused("1e99999999999999999999", "exponent beyond"));
  CHECK(refused("9^9^9^9", "exponent beyond"));
  CHECK(refused("(9^999)^999", "more than 5000 digits"));
  CHECK(refused("1e400", "too large"));
  CHECK(exact(std::string(64, '(') + "1" + std::string(64, ')')) == "1");
  CHECK(refused(std::string(65, '(') + "1" + std::string(65, ')'), "nesting deeper than 64"));
  std::string tower = "1";
  for (int i = 0; i < 100; ++i) tower += "^-1";
  CHECK(refused(tower, "nesting deeper than 64"));
  CHECK(refused(std::string(9000, '-') + "1", "more than 8192 characters"));
}

TEST_CASE("the text with variables substituted has the same value") {
  std::mt19937 random(1);
  const std::vector<std::string> meanings = {"5",   "-5",   "1/7",      "-1/7",   "1-7",
                                             "5^2", "1e-1", "sqrt(49)", "(1+4)*7"};
  int checked = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const Variables variables = {{"x", Coefficient(meanings[random() % meanings.size()])},
                                 {"y", Coefficient(meanings[random() % meanings.size()])}};
    const std::string text = random_expression(random, 3);
    Coefficient result;
    if (!input_error_of([&] { result = evaluate_expression(text, variables); }).empty()) continue;
    CHECK_MESSAGE(Coefficient(result.text()) == result, text, " became ", result.text());
    ++checked;
  }
  CHECK(checked > 2500);
}

TEST_CASE("numbers are written as short decimals or fractions") {
  CHECK(decimal_text(Rational(2) / 3, 4) == "0.6667");
  CHECK(decimal_text(Rational(-99996) / 100000, 4) == "-1");
  CHECK(decimal_text(Rational(123456), 2) == "120000");
  CHECK(decimal_text(Rational(1) / 8000, 5) == "0.000125");
  CHECK(exact_coefficient(Rational(-3) / 40).text() == "-0.075");
  CHECK(exact_coefficient(Rational(1) / 3).text() == "1/3");
  CHECK(shortest_decimal(0.1) == Rational(1) / 10);
  CHECK(Coefficient("1/3").to_double() == 1.0 / 3);
  CHECK(Coefficient("9007199254740993").to_double() == 9007199254740992.0);
}
