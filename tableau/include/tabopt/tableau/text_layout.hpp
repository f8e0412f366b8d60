#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt {

/// Users' text without control characters, which a terminal would obey.
std::string printable(std::string_view text);

/// Breaks each line of `text` at blanks to fit `width`. A line's continuations start with its own indent and
/// then `hanging`. A word is never broken, so that a path or a number can be copied.
std::string wrap_text(std::string_view text, std::string_view hanging, std::size_t width);

/// Left-aligned columns two spaces apart. To fit `width`, the widest cells are wrapped; if that is not
/// enough, the table goes on below with its remaining columns, and its first column again.
std::string layout_table(const std::vector<std::vector<std::string>>& rows, std::string_view indent,
                         std::size_t width);

/// One line of CSV. Fields are quoted where needed, and text that a spreadsheet would run as a formula gets
/// a leading apostrophe.
std::string csv_row(const std::vector<std::string>& fields);

/// A library's message with the command's options, such as --min-lambda, in place of the fields that it names
/// in backquotes.
std::string with_option_names(std::string message);

}  // namespace tabopt
