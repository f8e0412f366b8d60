#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>
#include <gmp.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/expression.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt {
namespace {

using Value = CoefficientValue;

/// Irrational values are rounded to this many bits: `irrational_digits` and some guard digits.
constexpr long working_bits = 3800;
constexpr long max_bits = static_cast<long>(limits::value_digits) * 10 / 3;

long bits(const Integer& x) {
  return static_cast<long>(mpz_sizeinbase(x.backend().data(), 2));
}

long binary_exponent(const Rational& x) {
  return bits(numerator(x)) - bits(denominator(x));
}

Rational times_power_of_two(const Rational& x, long exponent) {
  const Rational power(Integer(1) << static_cast<unsigned>(std::labs(exponent)));
  return exponent < 0 ? x / power : x * power;
}

Integer truncated(const Rational& x) {
  return Integer(numerator(x)) / Integer(denominator(x));
}

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_name_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

/// Recursive descent over: sum = product {(+|-) product}, product = signed {(*|/) signed},
/// signed = {+|-} power, power = atom [^ signed].
class Parser {
 public:
  Parser(std::string_view text, const Variables& variables) : text_(text), variables_(variables) {}

  Coefficient parse() {
    check_length(text_.size());
    if (peek() == '\0' && at_ == text_.size()) throw InputError("the number is empty");
    copied_ = at_;
    Value value = sum();
    if (peek() != '\0' || at_ < text_.size()) fail_here();
    standalone_ += text_.substr(copied_);
    standalone_.erase(standalone_.find_last_not_of(" \t") + 1);
    check_length(standalone_.size());
    if (value.number != 0 && binary_exponent(value.number) > 1000) fail("the value is too large");
    return {std::move(standalone_), std::move(value)};
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(cause + " in " + excerpt(text_));
  }

  [[noreturn]] void fail_here() const {
    if (at_ >= text_.size()) fail("a number is missing at the end");
    fail("unexpected " + excerpt(text_.substr(at_)));
  }

  void check_length(std::size_t length) const {
    if (length > limits::expression_length)
      fail(fmt::format("more than {} characters", limits::expression_length));
  }

  [[noreturn]] void fail_too_long() const {
    fail(fmt::format("a value needs more than {} digits", limits::value_digits));
  }

  char peek() {
    while (at_ < text_.size() && (text_[at_] == ' ' || text_[at_] == '\t')) ++at_;
    return current();
  }

  [[nodiscard]] char current() const { return at_ < text_.size() ? text_[at_] : '\0'; }

  bool take(char c) {
    if (peek() != c) return false;
    ++at_;
    return true;
  }

  /// Keeps a result within the limits, rounding it first if it is an approximation anyway.
  [[nodiscard]] Value bounded(Rational x, bool rational) const {
    if (!rational && x != 0) {
      const long shift = working_bits - binary_exponent(x);
      x = times_power_of_two(Rational(truncated(times_power_of_two(x, shift))), -shift);
    }
    if (std::max(bits(numerator(x)), bits(denominator(x))) > max_bits) fail_too_long();
    return {std::move(x), rational};
  }

  Value sum() {
    Value left = product();
    while (peek() == '+' || peek() == '-') {
      const bool minus = text_[at_++] == '-';
      const Value right = product();
      const bool rational = left.rational && right.rational;
      Rational result = minus ? left.number - right.number : left.number + right.number;
      // What is left of sqrt(2)^2 - 2 is rounding error, which must not pass for a divisor.
      const bool cancelled = binary_exponent(result) < binary_exponent(left.number) - (working_bits - 100);
      left = bounded(!rational && cancelled ? Rational(0) : std::move(result), rational);
    }
    return left;
  }

  Value product() {
    Value left = signed_power();
    while (peek() == '*' || peek() == '/') {
      const bool divide = text_[at_++] == '/';
      const Value right = signed_power();
      if (divide && right.number == 0) fail("division by zero");
      left = bounded(divide ? left.number / right.number : left.number * right.number,
                     left.rational && right.rational);
    }
    return left;
  }

  Value signed_power() {
    if (++depth_ > limits::nesting) fail(fmt::format("nesting deeper than {}", limits::nesting));
    bool negative = false;
    while (peek() == '+' || peek() == '-') negative ^= text_[at_++] == '-';
    Value value = atom();
    if (take('^')) value = power(value, signed_power());
    if (negative) value.number = -value.number;
    --depth_;
    return value;
  }

  [[nodiscard]] Value power(const Value& base, const Value& exponent) const {
    if (!exponent.rational) fail("an irrational exponent");
    if (abs(exponent.number) > limits::exponent) fail(fmt::format("an exponent beyond {}", limits::exponent));
    if (denominator(exponent.number) > 12) fail("a root of degree above 12");
    const Value radix = root(base, denominator(exponent.number).convert_to<unsigned>());
    const int times = numerator(exponent.number).convert_to<int>();
    if (times < 0 && radix.number == 0) fail("division by zero");
    Value result{Rational(1), radix.rational};
    for (unsigned bit = 1U << 14; bit != 0; bit >>= 1) {
      if (bit > static_cast<unsigned>(std::abs(times))) continue;
      result.number *= result.number;
      if ((static_cast<unsigned>(std::abs(times)) & bit) != 0) result.number *= radix.number;
      result = bounded(std::move(result.number), result.rational);
    }
    return times < 0 ? bounded(1 / result.number, result.rational) : result;
  }

  [[nodiscard]] Value root(const Value& x, unsigned degree) const {
    if (degree == 1) return x;
    if (x.number < 0) fail("the root of a negative number");
    const auto integer_root = [&](Integer& n) {
      return mpz_root(n.backend().data(), n.backend().data(), degree) != 0;
    };
    Integer top = numerator(x.number);
    Integer bottom = denominator(x.number);
    if (x.rational && integer_root(top) && integer_root(bottom)) return {Rational(top) / Rational(bottom)};
    const long shift = working_bits - binary_exponent(x.number) / static_cast<long>(degree);
    Integer scaled = truncated(times_power_of_two(x.number, shift * static_cast<long>(degree)));
    integer_root(scaled);
    return bounded(times_power_of_two(Rational(scaled), -shift), false);
  }

  Value atom() {
    const char first = peek();
    if (first == '(') return parenthesised();
    if (is_digit(first) || first == '.') return decimal();
    if (!is_name_character(first)) fail_here();
    const std::size_t start = at_;
    while (is_name_character(current())) ++at_;
    const std::string_view name = text_.substr(start, at_ - start);
    if (lower_case(name) == "sqrt") {
      if (peek() != '(') fail("sqrt needs parentheses");
      return root(parenthesised(), 2);
    }
    const auto variable = variables_.find(name);
    if (variable == variables_.end()) fail("unknown name " + excerpt(name));
    const std::string& meaning = variable->second.text();
    const bool alone = name.size() == text_.size();
    standalone_ += text_.substr(copied_, start - copied_);
    standalone_ += alone ? meaning : "(" + meaning + ")";
    copied_ = at_;
    check_length(standalone_.size());
    return variable->second.value();
  }

  Value parenthesised() {
    ++at_;
    Value value = sum();
    if (!take(')')) fail("a closing parenthesis is missing");
    return value;
  }

  Value decimal() {
    std::string digits;
    int exponent = 0;
    while (is_digit(current())) digits += text_[at_++];
    if (current() == '.') {
      for (++at_; is_digit(current()); --exponent) digits += text_[at_++];
    }
    if (digits.empty()) fail("a point without digits");
    if (digits.size() > limits::digits) fail(fmt::format("more than {} digits", limits::digits));
    if (std::string_view("eEdD").find(current()) != std::string_view::npos) exponent += written_exponent();
    Integer mantissa;
    mpz_set_str(mantissa.backend().data(), digits.c_str(), 10);
    return {Rational(mantissa) * power_of_ten(exponent)};
  }

  int written_exponent() {
    ++at_;
    const bool negative = current() == '-';
    if (negative || current() == '+') ++at_;
    if (!is_digit(current())) fail("an exponent without digits");
    int exponent = 0;
    while (is_digit(current())) {
      exponent = 10 * exponent + (text_[at_++] - '0');
      if (exponent > limits::exponent) fail(fmt::format("an exponent beyond {}", limits::exponent));
    }
    return negative ? -exponent : exponent;
  }

  std::string_view text_;
  const Variables& variables_;
  std::size_t at_ = 0;
  int depth_ = 0;
  std::string standalone_;  ///< The text up to `copied_`, with variables substituted.
  std::size_t copied_ = 0;
};

}  // namespace

Coefficient evaluate_expression(std::string_view text, const Variables& variables) {
  return Parser(text, variables).parse();
}

}  // namespace tabopt
