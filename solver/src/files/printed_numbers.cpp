#include "files/printed_numbers.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt {
namespace {

using Form = PrintedNumber::Form;

constexpr std::size_t deepest_nesting = 8;

bool is_decimal_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_ascii_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

struct Reading {
  PrintedNumber number;
  NumberText real;
  NumberText imaginary{};
};

/// A place in a line. A reading that fails leaves it anywhere, so a caller tries one on a copy.
class NumberCursor {
 public:
  explicit NumberCursor(std::string_view line) : rest_(line) {}

  [[nodiscard]] char next(std::size_t ahead = 0) const { return ahead < rest_.size() ? rest_[ahead] : '\0'; }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }

  bool take_one_of(std::string_view marks) {
    if (std::ranges::find(marks, next()) == marks.end()) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  void skip_blanks() {
    while (next() == ' ') rest_.remove_prefix(1);
  }

  /// A name that only makes a list or a number of what follows it, such as np.array, c or ComplexF64{...}; or
  /// NumPy's dtype=complex64.
  bool take_constructor() {
    if (take("dtype=")) return !take_word().empty();
    if (!take("np.")) take("numpy.");
    const std::string word = lower_case(take_word());
    constexpr std::array<std::string_view, 5> names = {"array", "c", "cmplx", "dcmplx", "list"};
    if (!word.starts_with("complex") && !word.starts_with("float") && std::ranges::count(names, word) == 0)
      return false;
    if (take("{") && (take_word().empty() || !take("}"))) return false;
    return next() == '(' || next() == '[';
  }

  /// Two real numbers in brackets.
  std::optional<Reading> pair() {
    if (!take_one_of("([{")) return std::nullopt;
    skip_blanks();
    const std::optional<Term> real = term();
    const bool parted = take_one_of(", ");
    skip_blanks();
    if (take(",")) skip_blanks();
    const std::optional<Term> imaginary = term();
    skip_blanks();
    if (!real || !parted || !imaginary || real->imaginary || imaginary->imaginary || !take_one_of(")]}"))
      return std::nullopt;
    return Reading{{{real->value, imaginary->value}, Form::complex}, {real->text}, {imaginary->text}};
  }

  /// -1.5, 2j, -1+2i, -1.0 + 2.0im or -1. + 2.*I.
  std::optional<Reading> number() {
    const std::optional<Term> first = term();
    if (!first) return std::nullopt;
    if (first->imaginary)
      return Reading{{{0, first->value}, Form::complex}, {first->text.substr(0, 0)}, {first->text, true}};
    NumberCursor after = *this;
    after.skip_blanks();
    const char* const sign = after.rest_.data();
    // NumPy once wrote a negative imaginary part as +-2j.
    if (after.next() == '+' && after.next(1) == '-') after.take("+");
    if (after.next() == '+' || after.next() == '-') {
      if (const std::optional<Term> second = after.term(); second && second->imaginary) {
        *this = after;
        const std::string_view joined(sign, second->text.data() + second->text.size());
        return Reading{{{first->value, second->value}, Form::complex}, {first->text}, {joined, true}};
      }
    }
    const Form form = std::ranges::all_of(first->text, is_decimal_digit) ? Form::whole : Form::real;
    return Reading{{first->value, form}, {first->text}};
  }

 private:
  struct Term {
    double value;
    bool imaginary;
    std::string_view text;  ///< Up to the unit.
  };

  template <class Belongs>
  std::string_view take_while(Belongs belongs) {
    const std::string_view run(rest_.begin(), std::ranges::find_if_not(rest_, belongs));
    rest_.remove_prefix(run.size());
    return run;
  }

  std::string_view take_word() {
    return take_while([](char c) { return is_ascii_letter(c) || is_decimal_digit(c) || c == '_'; });
  }

  std::string_view take_digits() {
    return take_while([](char c) { return is_decimal_digit(c) || c == '.'; });
  }

  bool take_unit() {
    NumberCursor after = *this;
    after.skip_blanks();
    if (after.take("*")) after.skip_blanks();
    if (!after.take("im") && !after.take_one_of("ijIJ")) return false;
    *this = after;
    return true;
  }

  /// Whether a sign and three digits follow that are the exponent of `digits`. Fortran drops its letter then,
  /// as in 1.2345-100.
  [[nodiscard]] bool has_bare_exponent(std::string_view digits) const {
    constexpr std::size_t fewest_decimals = 3;
    const std::size_t point = digits.find('.');
    NumberCursor after = *this;
    if (point > 1 || digits.size() <= point + fewest_decimals || !after.take_one_of("+-")) return false;
    const std::string_view exponent = after.take_while(is_decimal_digit);
    return exponent.size() == 3 && exponent.front() != '0' && !after.take_unit() &&
           (after.at_end() || after.take_one_of(" \t,;|)]}\"'"));
  }

  /// The exponent may follow Fortran's D, Julia's f, or Mathematica's mark of precision and *^.
  std::optional<double> magnitude() {
    const char* const start = rest_.data();
    const std::string_view digits = take_digits();
    if (take("`")) take_digits();
    const char* const mark = rest_.data();
    if (!take_one_of("eEdDf") && !take("*^") && !has_bare_exponent(digits)) return real_number(digits);
    const char* const exponent = rest_.data();
    take_one_of("+-");
    take_digits();
    if (mark == start + digits.size() && (*mark == 'e' || *mark == 'E'))
      return real_number({start, rest_.data()});
    return real_number(std::string(digits) + 'e' + std::string(exponent, rest_.data()));
  }

  std::optional<Term> term() {
    const char* const start = rest_.data();
    const bool negative = next() == '-';
    const bool has_sign = take_one_of("+-");
    // A lone i is more likely the name of a column.
    const bool may_be_unit = has_sign || next() == 'I';
    const bool spaced = next() == ' ';
    skip_blanks();
    const std::string_view sign(start, rest_.data());
    if (may_be_unit && next() != '*' && take_unit()) return Term{negative ? -1.0 : 1.0, true, sign};
    const std::optional<double> size = magnitude();
    if (!size) return std::nullopt;
    const std::string_view text(start, rest_.data());
    const bool imaginary = take_unit();
    if (has_sign && spaced && !imaginary) return std::nullopt;
    return Term{negative ? -*size : *size, imaginary, text};
  }

  std::string_view rest_;
};

}  // namespace

bool NumberScanner::scan(std::string_view line, std::vector<PrintedNumber>& numbers,
                         std::vector<NumberText>* places) {
  const NumberScanner before = *this;
  const std::size_t first = numbers.size();
  const std::size_t first_place = places != nullptr ? places->size() : 0;
  const auto refuse = [&] {
    *this = before;
    numbers.resize(first);
    if (places != nullptr) places->resize(first_place);
    return false;
  };
  // Beside other separators, a comma between two digits may be a decimal one.
  bool comma_in_digits = false;
  bool other_separator = false;
  bool parted = true;
  std::size_t row = first;
  for (NumberCursor cursor(line); !cursor.at_end();) {
    NumberCursor trial = cursor;
    const char next = cursor.next();
    const bool opens = next == '(' || next == '[' || next == '{';
    if (cursor.take_one_of(",; \t|\"'")) {
      other_separator = other_separator || next == ';' || next == '"' || (!parted && next != ',');
      comma_in_digits = comma_in_digits || (next == ',' && !parted && numbers.back().form != Form::complex &&
                                            is_decimal_digit(cursor.next()));
      if (next == ';' && !open_.empty()) {
        // Rows of several real numbers within brackets are MATLAB's matrix.
        saw_matrix_ = saw_matrix_ || (numbers.size() > row + 1 && numbers.back().form != Form::complex);
        row = numbers.size();
      }
      parted = true;
    } else if (!open_.empty() && cursor.take_one_of(")]}")) {
      open_.pop_back();
    } else if (const std::optional<Reading> read = opens ? trial.pair() : trial.number(); parted && read) {
      numbers.push_back(read->number);
      const bool real = read->number.form != Form::complex;
      if (places != nullptr) places->push_back(read->real);
      if (places != nullptr && !real) places->push_back(read->imaginary);
      const auto lists = std::ranges::count_if(open_, [](char bracket) { return bracket != '('; });
      saw_list_ = saw_list_ || lists > 0 || (!open_.empty() && trial.next() == ',');
      saw_matrix_ = saw_matrix_ || (real && lists > 1);
      cursor = trial;
      parted = false;
    } else if (parted && opens && open_.size() < deepest_nesting) {
      cursor.take_one_of("([{");
      open_ += next;
    } else if (!parted || !cursor.take_constructor()) {
      return refuse();
    }
  }
  return comma_in_digits && other_separator ? refuse() : true;
}

}  // namespace tabopt
