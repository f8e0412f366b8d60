#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/load.hpp>

#include "read/script/dialect.hpp"
#include "read/text/lines.hpp"

/// One reader for each kind of file. All take clean text, and throw InputError with the line and the cause.
namespace tabopt::reading {

/// As `parse_methods`, for a file whose extension, such as ".py", may tell the language of its code.
std::vector<ListedMethod> read_methods(std::string_view bytes, std::string_view extension);

/// Butcher arrays and named arrays among headings and definitions. ARKODE's tables are of this kind.
LoadedScheme read_tables(std::vector<Line> lines);

/// The files that RK-Opt writes.
LoadedScheme read_rk_opt(std::string_view text);

/// The methods that source code assigns.
std::vector<ListedMethod> read_script(std::string_view text, const Dialect& dialect);

/// The comments of source code, each on its own line and without its marks, and what the code leaves unused.
struct Comments {
  std::string text;
  std::vector<std::string> unused;
};
Comments comments_of(std::string_view text, const Dialect& dialect);

/// The scheme format, or any other JSON that holds arrays under the names that source code would give them.
std::vector<ListedMethod> read_json(std::string_view text);

}  // namespace tabopt::reading
