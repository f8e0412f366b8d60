#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tabopt {

struct DecodedText {
  std::string text;       ///< Valid UTF-8 with LF line ends and no byte-order mark.
  std::string code_page;  ///< The legacy code page that was assumed; empty for Unicode input.
};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and turns CRLF and CR into LF.
/// Anything else is read in the legacy code page that yields the most minus signs, rules and Greek names,
/// Windows-1252 by default. Throws InputError for binary data and for broken UTF-16 or UTF-32.
DecodedText decode_text(std::string_view bytes);

/// UTF-8 text with Unicode minus signs, dashes, spaces, quotes, slashes, full-width forms and box-drawing
/// characters in ASCII, and without invisible characters. Line numbers stay as they are.
std::string plain_symbols(std::string text);

/// Both steps: the bytes of a file of numbers as text that needs only ASCII rules to be read.
std::string clean_text(std::string_view bytes);

/// `text` without blanks, tabs and line ends on either side.
std::string_view trimmed(std::string_view text);

/// The pieces between the separators, empty ones included. They point into `text`.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The trimmed fields of one line of CSV. A field in double quotes may hold the delimiter, and "" for a
/// quote.
std::vector<std::string> split_csv_line(std::string_view line, char delimiter);

}  // namespace tabopt
