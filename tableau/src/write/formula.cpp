#include "write/formula.hpp"

#include <algorithm>
#include <utility>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"

namespace tabopt::writing {
namespace {

/// How tightly the outermost operation of a piece of text binds.
enum class Precedence : std::uint8_t { sum, product, quotient, power, atom };

struct Piece {
  std::string text;
  Precedence binding = Precedence::atom;

  [[nodiscard]] bool negative() const { return text.starts_with('-'); }
};

/// Follows the grammar of `evaluate_expression`, over text that it has accepted.
class Writer {
 public:
  Writer(std::string text, Dialect dialect) : text_(std::move(text)), dialect_(dialect) {
    std::erase_if(text_, is_blank);
  }

  Piece sum() {
    Piece left = product();
    while (is_one_of(current(), "+-")) {
      const char operation = text_[at_++];
      left = {left.text + operation + operand(product(), Precedence::product), Precedence::sum};
    }
    return left;
  }

 private:
  [[nodiscard]] char current() const { return character_at(text_, at_); }
  [[nodiscard]] bool latex() const { return dialect_ == Dialect::latex; }

  [[nodiscard]] std::string enclosed(const Piece& piece) const {
    return latex() ? "\\left(" + piece.text + "\\right)" : "(" + piece.text + ")";
  }

  [[nodiscard]] std::string leading(const Piece& piece, Precedence least) const {
    return piece.binding < least ? enclosed(piece) : piece.text;
  }

  /// After an operator, a sign needs parentheses too.
  [[nodiscard]] std::string operand(const Piece& piece, Precedence least) const {
    return piece.negative() ? enclosed(piece) : leading(piece, least);
  }

  [[nodiscard]] Piece quotient(const Piece& top, const Piece& bottom) const {
    if (!latex()) {
      // Without parentheses, 1/2/30 would look like a date.
      const std::string dividend =
          top.binding == Precedence::quotient ? enclosed(top) : leading(top, Precedence::product);
      return {dividend + "/" + operand(bottom, Precedence::power), Precedence::quotient};
    }
    const bool sign = top.negative() && top.binding != Precedence::sum;
    return {
        std::string(sign ? "-" : "") + "\\frac{" + top.text.substr(sign ? 1 : 0) + "}{" + bottom.text + "}",
        Precedence::quotient};
  }

  Piece product() {
    Piece left = signed_power();
    while (is_one_of(current(), "*/")) {
      const char operation = text_[at_++];
      const Piece right = signed_power();
      if (operation == '/') {
        left = quotient(left, right);
        continue;
      }
      const char* times = !latex() ? "*" : right.text.starts_with("\\sqrt") ? "" : "\\cdot ";
      left = {leading(left, Precedence::product) + times + operand(right, Precedence::product),
              Precedence::product};
    }
    return left;
  }

  Piece signed_power() {
    bool negative = false;
    while (is_one_of(current(), "+-")) negative ^= text_[at_++] == '-';
    Piece piece = atom();
    if (current() == '^') {
      ++at_;
      const Piece exponent = signed_power();
      const std::string raised =
          latex() ? "^{" + exponent.text + "}"
                  : (dialect_ == Dialect::sympy ? "**" : "^") + operand(exponent, Precedence::atom);
      piece = {operand(piece, Precedence::atom) + raised, Precedence::power};
    }
    if (!negative) return piece;
    // A spreadsheet takes the sign before the power.
    if (dialect_ == Dialect::spreadsheet && piece.binding == Precedence::power) piece = {enclosed(piece)};
    return {"-" + operand(piece, Precedence::product),
            piece.binding == Precedence::quotient ? piece.binding : Precedence::product};
  }

  Piece atom() {
    const std::size_t length = decimal_length(std::string_view(text_).substr(at_));
    if (length > 0) {
      at_ += length;
      return number(text_.substr(at_ - length, length));
    }
    const std::size_t start = std::exchange(at_, skip_while(text_, at_, is_letter));
    const std::string name = lower_case(text_.substr(start, at_ - start));
    if (name == "pi") return {latex() ? "\\pi " : dialect_ == Dialect::spreadsheet ? "pi()" : "pi"};
    if (at_++ >= text_.size()) return {};
    Piece inner = sum();
    ++at_;
    if (name.empty()) return inner;
    if (!latex())
      return {(name == "log" && dialect_ == Dialect::spreadsheet ? "ln" : name) + "(" + inner.text + ")"};
    if (name == "sqrt") return {"\\sqrt{" + inner.text + "}"};
    return {(name[0] == 'a' ? "\\arc" + name.substr(1) : "\\" + name) + enclosed(inner), Precedence::power};
  }

  [[nodiscard]] Piece number(std::string text) const {
    std::replace_if(text.begin(), text.end(), is_letter, 'e');
    if (dialect_ == Dialect::sympy) return {"R(\"" + text + "\")"};
    const std::size_t mark = text.find('e');
    if (!latex() || mark == std::string::npos) return {text};
    return {text.substr(0, mark) + "\\times 10^{" + std::to_string(std::stoi(text.substr(mark + 1))) + "}",
            Precedence::product};
  }

  std::string text_;
  Dialect dialect_;
  std::size_t at_ = 0;
};

}  // namespace

std::string formula(const Coefficient& x, Dialect dialect) {
  return Writer(x.text(), dialect).sum().text;
}

std::string floating_literal(const Coefficient& x, int digits) {
  const std::string text = decimal_text(to_rational(x), digits);
  return has(text, ".") ? text : text + ".0";
}

std::string constant_expression(const Coefficient& x, int digits, std::string_view suffix) {
  // A line of Fortran holds 132 characters.
  constexpr std::size_t longest_decimal = 110;
  const std::string ending(suffix);
  const Rational value = to_rational(x);
  const Integer exact_limit = Integer(1) << 53;
  const std::string exact = x.is_rational() ? exact_coefficient(value).text() : "/";
  if (!has(exact, "/") && exact.size() <= longest_decimal && (!has(x.text(), "/") || !has(exact, ".")))
    return exact + (has(exact, ".") ? "" : ".0") + ending;
  if (!x.is_rational() || abs(numerator(value)) > exact_limit || denominator(value) > exact_limit)
    return floating_literal(x, digits) + ending;
  return numerator(value).str() + ".0" + ending + "/" + denominator(value).str() + ".0" + ending;
}

}  // namespace tabopt::writing
