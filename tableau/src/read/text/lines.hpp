#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>

#include "read/notation.hpp"

namespace tabopt::reading {

/// A line of plain text, a record of a spreadsheet, or a row or sentence of LaTeX.
struct Line {
  std::size_t number = 0;
  std::string text;         ///< Searched for headings and definitions.
  std::vector<Cell> cells;  ///< With "|" for a vertical bar. Empty for a line that cannot be a row.
  bool rule = false;        ///< A horizontal rule.
  bool comment = false;     ///< May name a role, but defines nothing.
  bool delimited = false;   ///< As in Grid.
  bool quiet_blanks = false;
  std::optional<Coefficient> order{};  ///< From a label such as "(4)", which is no longer in the text.
};

/// For "name = ..." and "source: ...", whose values are free text: the key and the value.
struct Title {
  std::string_view key;
  std::string_view value;
};
std::optional<Title> title_of(std::string_view line);

/// The number in a cell such as "p = 3", "order 3" or "3rd".
std::optional<std::string> order_in_corner(std::string_view cell);

/// Blanks out a label such as "(4)" or "(5th order)" at the start of a row, after its name, or at its end,
/// and returns the order. A bare "(4)" at the end may number an equation, and counts only with `bare_end`.
std::optional<Coefficient> take_order_label(std::string& row, bool bare_end);

/// The lines of plain text, Markdown, CSV or TSV, without the blank ones. The delimiter is worked out from
/// the rows of numbers. Throws InputError where commas could be either separators or decimal points.
std::vector<Line> text_lines(std::string_view text);

/// The rows of the arrays, tabulars and matrices of a LaTeX text, and the prose around them.
std::vector<Line> latex_lines(std::string_view text);

/// A line with LaTeX mathematics in it, such as a row of a Markdown table, in the notation of notation.hpp.
std::string without_latex(std::string_view line);

}  // namespace tabopt::reading
