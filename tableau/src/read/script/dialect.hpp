#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace tabopt::reading {

enum class Language : std::uint8_t { matlab, list, python, julia, braces, c, fortran, mathematica, maple };

/// What the one tokenizer and evaluator must know of a language. Syntax that means nothing else in the
/// others, such as Fortran's 0.5_dp, is understood in all.
struct Dialect {
  enum Trait : std::uint8_t {
    nests = 1,          ///< A list of lists is a matrix, and one subscript picks a row.
    juxtaposes = 2,     ///< 2x is a product.
    divides_whole = 4,  ///< 1/2 is 0.
    has_tuples = 8,     ///< a, b = 1, 2
    has_braces = 16,    ///< Blocks stand in braces, and // starts a comment.
    transposes = 32,    ///< x' is no string.
    typed = 64,         ///< Whole numbers make an array that holds no fractions.
    has_xor = 128,      ///< ^ is no power.
  };
  static constexpr int either = -1;

  Language language;
  int first_index;  ///< `either` where the subscripts in the file decide.
  unsigned traits;
  std::string_view line_comments;  ///< One character each.
  std::string_view comment_open;
  std::string_view comment_close;
  /// Each line with one of the clues, which '|' separates, gives the dialect this many votes. A line is in
  /// lower case, between ^ and $, with one 9 for each run of digits.
  int votes;
  std::string_view clues;
  std::string_view extensions{};  ///< Of files that are in this language whatever the votes, between blanks.

  [[nodiscard]] bool is(Language other) const { return language == other; }
  [[nodiscard]] bool has(Trait trait) const { return (traits & trait) != 0; }
};

struct DialectGuess {
  const Dialect& dialect;
  std::size_t lines_of_code;  ///< Those with a clue.
};

const Dialect& dialect_of(Language language);

DialectGuess guess_dialect(std::string_view text, std::string_view extension = "");

}  // namespace tabopt::reading
