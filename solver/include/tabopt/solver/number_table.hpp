#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace tabopt {

/// A column that a table may have.
struct ColumnName {
  std::string_view name;
  std::string_view aliases{};  ///< Other names, in lower case, with a blank between them.
};

struct NumberTable {
  std::vector<std::vector<double>> columns;  ///< In the order asked for; empty where the file has none.
  std::vector<std::size_t> lines;            ///< Of each row, counted from 1.
};

/// Whether a line of a table is a comment. A spreadsheet's failed cell, such as #N/A, is not.
bool is_comment_line(std::string_view line);

/// Reads the named columns of a delimited text, as people and spreadsheets save it. The first `required`
/// names must be there, with finite values; a file without a header must hold just those, in that order.
/// Other columns are ignored. Throws InputError with the line and the cause.
///
///     const std::array<ColumnName, 2> names{{{"real", "re"}, {"imaginary", "im imag"}}};
///     const NumberTable spectrum = read_number_table("im;re\n2,5;-1\n", names, 2);
NumberTable read_number_table(std::string_view bytes, std::span<const ColumnName> names,
                              std::size_t required);

}  // namespace tabopt
