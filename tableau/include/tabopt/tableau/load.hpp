#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

struct LoadedScheme {
  Scheme scheme;
  std::vector<std::string> warnings;
};

/// Reads a scheme from the bytes of a file in any form of docs/file-format.md: JSON, Butcher arrays as text,
/// LaTeX or CSV, MATLAB assignments, and the files of ARKODE and RK-Opt. The content decides which.
/// Throws InputError with the place and the cause.
LoadedScheme parse_scheme(std::string_view bytes);

/// Reads a path, "-" for standard input, or a name from the catalogue; an existing file wins over a name.
/// Errors and warnings start with `where`, which also names a scheme that has no name of its own.
LoadedScheme load_scheme(const std::string& where);

}  // namespace tabopt
