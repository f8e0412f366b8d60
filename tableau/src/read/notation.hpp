#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

/// Mathematics as people type it, as opposed to the strict grammar of expression.hpp.
namespace tabopt::reading {

struct Token {
  enum class Kind : std::uint8_t { number, name, symbol };

  Kind kind;
  std::string text;
};

/// Whether `word` is the name of a Greek letter, in lower case.
bool is_greek(std::string_view word);

/// `text` with Greek letters, root signs, vulgar fractions, accents, superscripts and subscripts in ASCII.
std::string spelled_out(std::string_view text);

/// A name in lower case and without underscores, so that its spellings compare equal.
std::string canonical_name(std::string_view name);

/// The numbers, canonical names and symbols of an expression. A comma between digits is a decimal point.
std::vector<Token> tokens_of(std::string_view text);

/// The tokens in the strict grammar: products and the parentheses of roots are written out.
/// Throws InputError for 1/2x, which has two readings.
std::string strict_expression(const std::vector<Token>& tokens);

/// One entry of a row, with the character positions that it covers where the row is aligned with blanks.
struct Cell {
  std::string text;  ///< Empty for a blank cell.
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Splits at blanks, and at commas if `commas` is set. Blanks in parentheses or around an operator do not
/// split, so "1 - x" is one entry and "1 -x" two. Each '|' is a cell of its own.
std::vector<Cell> split_entries(std::string_view text, bool commas);

/// Whether the text is a decimal such as -0,25.
bool has_decimal_comma(std::string_view text);

/// The entries of a list such as "1, 1, 3/8", "(0; 0,5)" or "[0 1]^T".
std::vector<std::string> split_list(std::string_view text);

}  // namespace tabopt::reading
