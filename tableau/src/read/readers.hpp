#pragma once

#include <string_view>
#include <vector>

#include <tabopt/tableau/load.hpp>

#include "read/text/lines.hpp"

/// One reader for each kind of file. All take clean text, and throw InputError with the line and the cause.
namespace tabopt::reading {

/// Butcher arrays and named arrays among headings and definitions. ARKODE's tables are of this kind.
LoadedScheme read_tables(const std::vector<Line>& lines);

/// Assignments in the style of MATLAB.
LoadedScheme read_script(std::string_view text);

/// The files that RK-Opt writes.
LoadedScheme read_rk_opt(std::string_view text);

}  // namespace tabopt::reading
