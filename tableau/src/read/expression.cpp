#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/expression.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "functions.hpp"
#include "read/arithmetic.hpp"

namespace tabopt {
namespace {

using namespace reading;
using Value = CoefficientValue;

void check_length(std::size_t length) {
  if (length > limits::expression_length)
    throw InputError(fmt::format("more than {} characters", limits::expression_length));
}

/// Counts the open parentheses and powers, which is how deep any reader of the text must recurse.
void check_nesting(std::string_view text) {
  std::string open;
  char previous = '(';
  for (const char c : text) {
    if (is_blank(c)) continue;
    const bool ends_power = is_one_of(c, "*/)") || (is_one_of(c, "+-") && !is_one_of(previous, "^+-eEdD"));
    while (ends_power && open.ends_with('^')) open.pop_back();
    if (c == ')' && !open.empty()) open.pop_back();
    if (c == '(' || c == '^') open += c;
    if (open.size() > limits::nesting)
      throw InputError(fmt::format("nesting deeper than {}", limits::nesting));
    previous = c;
  }
}

/// Whether `meaning` keeps its value without parentheses between the characters `before` and `after`.
bool stands_bare(std::string_view meaning, char before, char after) {
  if (decimal_length(meaning) == meaning.size()) return true;
  bool sum = false;
  bool product = false;
  int depth = 0;
  for (std::size_t at = 0; at < meaning.size();) {
    const char c = meaning[at];
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    sum = sum || (depth == 0 && at > 0 && is_one_of(c, "+-"));
    product = product || (depth == 0 && is_one_of(c, "*/^+-"));
    at += std::max<std::size_t>(decimal_length(meaning.substr(at)), 1);
  }
  if (!product) return true;
  if (after == '^' || (sum && is_one_of(after, "*/"))) return false;
  if (before == '(') return true;
  return !is_one_of(meaning.front(), "+-") && is_one_of(before, sum ? "+" : "+-");
}

/// Recursive descent over: sum = product {(+|-) product}, product = signed {(*|/) signed},
/// signed = {+|-} power, power = atom [^ signed].
class Parser {
 public:
  Parser(std::string_view text, const Variables& variables, WorkBudget& budget)
      : text_(text), variables_(variables), budget_(budget), arithmetic_(budget) {}

  Coefficient parse() {
    check_length(text_.size());
    check_nesting(text_);
    Value value = sum();
    if (peek() != '\0' || at_ < text_.size()) fail_here();
    standalone_ += text_.substr(copied_);
    if (copied_ > 0) {
      check_length(standalone_.size());
      check_nesting(standalone_);
    }
    if (value.number != 0 && binary_exponent(value.number) > 1000) throw InputError("the value is too large");
    return {std::move(standalone_), std::move(value)};
  }

 private:
  [[noreturn]] void fail_here() const {
    if (at_ >= text_.size()) throw InputError("a number is missing at the end");
    throw InputError("unexpected " + excerpt(text_.substr(at_)));
  }

  char peek() {
    at_ = skip_while(text_, at_, is_blank);
    return character_at(text_, at_);
  }

  Value sum() {
    Value left = product();
    while (is_one_of(peek(), "+-")) {
      const char operation = text_[at_++];
      left = arithmetic_.apply(left, operation, product());
    }
    return left;
  }

  Value product() {
    Value left = signed_power();
    while (is_one_of(peek(), "*/")) {
      const char operation = text_[at_++];
      left = arithmetic_.apply(left, operation, signed_power());
    }
    return left;
  }

  Value signed_power() {
    bool negative = false;
    while (is_one_of(peek(), "+-")) negative ^= text_[at_++] == '-';
    Value value = atom();
    if (peek() == '^') {
      ++at_;
      value = arithmetic_.apply(value, '^', signed_power());
    }
    if (negative) value.number = -value.number;
    return value;
  }

  Value atom() {
    if (peek() == '(') return parenthesised();
    const std::size_t start = at_;
    at_ += decimal_length(text_.substr(at_));
    if (at_ > start) return arithmetic_.decimal(text_.substr(start, at_ - start));
    at_ = skip_while(text_, at_, is_name_character);
    if (at_ == start) fail_here();
    const std::string_view name = text_.substr(start, at_ - start);
    const std::string word = lower_case(name);
    if (variables_.contains(name) || (word != "pi" && !is_function(word))) return variable(name, start);
    if (word == "pi") return arithmetic_.pi();
    if (peek() != '(') throw InputError(word + " needs parentheses");
    return arithmetic_.function(word, parenthesised());
  }

  Value variable(std::string_view name, std::size_t start) {
    const auto found = variables_.find(name);
    if (found == variables_.end()) throw InputError("unknown name " + excerpt(name));
    const std::string& meaning = found->second.text();
    budget_.spend(1 + meaning.size() / 16);
    standalone_ += text_.substr(copied_, start - copied_);
    copied_ = at_;
    std::string_view lead = trimmed(standalone_);
    char before = lead.empty() ? '(' : lead.back();
    // A sign after an operator, as in 1/-x, binds as tightly as that operator.
    lead = trimmed(lead.substr(0, lead.size() - 1));
    if (is_one_of(before, "+-") && !lead.empty() && is_one_of(lead.back(), "+-*/^")) before = '^';
    standalone_ += stands_bare(meaning, before, peek()) ? meaning : "(" + meaning + ")";
    check_length(standalone_.size());
    return found->second.value();
  }

  Value parenthesised() {
    ++at_;
    Value value = sum();
    if (peek() != ')') throw InputError("a closing parenthesis is missing");
    ++at_;
    return value;
  }

  std::string_view text_;
  const Variables& variables_;
  WorkBudget& budget_;
  Arithmetic arithmetic_;
  std::size_t at_ = 0;
  std::string standalone_;  ///< The text up to `copied_`, with variables substituted.
  std::size_t copied_ = 0;
};

}  // namespace

Coefficient evaluate_expression(std::string_view text, const Variables& variables, WorkBudget& budget) {
  text = trimmed(text);
  if (text.empty()) throw InputError("the number is empty");
  try {
    return Parser(text, variables, budget).parse();
  } catch (const InputError& error) {
    throw InputError(error.what() + (" in " + excerpt(text)));
  }
}

Coefficient combine(std::string_view formula, const Coefficient& x, const Coefficient& y,
                    WorkBudget& budget) {
  budget.spend(2);
  Coefficient result = evaluate_expression(formula, {{"x", x}, {"y", y}}, budget);
  const std::string& text = result.text();
  const bool fraction =
      !has_any_of(std::string_view(text).substr(1), "(+-*^") && text.find('/') == text.rfind('/');
  if (!result.is_rational() || (fraction && !is_zero(result))) return result;
  const Rational& value = result.value().number;
  budget.spend(mpz_size(mpq_numref(value.backend().data())) + mpz_size(mpq_denref(value.backend().data())));
  Coefficient plain = has(text, ".") ? exact_coefficient(value) : Coefficient(value.str(), {value});
  return plain.text().size() < std::min(text.size(), limits::digits) ? plain : result;
}

Coefficient evaluate_expression(std::string_view text, const Variables& variables) {
  WorkBudget budget;
  return evaluate_expression(text, variables, budget);
}

void WorkBudget::spend(std::size_t amount) {
  spent_ += amount;
  if (exhausted()) throw InputError("the file needs more arithmetic than the limit allows");
}

}  // namespace tabopt
