#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// A named number of a file, such as gamma, that entries of the tableaux are computed from.
struct SchemeParameter {
  std::string name;
  Coefficient value;
  /// Reads the file again with another value for this parameter. Throws InputError if that fails.
  std::function<Scheme(const Coefficient&)> scheme_with;
};

struct LoadedScheme {
  Scheme scheme;
  /// All that the reader has to say, with `assumptions`, `unused` and `remarks`.
  std::vector<std::string> warnings;
  /// The conventions that the reader took the file to follow, such as "b is the last row of A".
  std::vector<std::string> assumptions{};
  /// Each names numbers of the file that are no part of the scheme, and so go unchecked.
  std::vector<std::string> unused{};
  std::vector<SchemeParameter> parameters{};
  /// The warnings that are neither assumptions nor unused numbers, such as a misspelt key.
  std::vector<std::string> remarks{};
  /// The scheme is made of the constants of source code, whose steps and stage times were not read.
  bool from_code = false;
};

/// One of the methods of a file.
struct ListedMethod {
  std::string name;                    ///< What picks it, as FILE:NAME. Empty if it is the only one.
  std::optional<LoadedScheme> loaded;  ///< Empty if this method cannot be read.
  std::string error;                   ///< Why not.
};

/// Reads a scheme from the bytes of a file in any form of docs/reading.md: JSON, Butcher arrays as text,
/// LaTeX or CSV, source code, and the files of ARKODE and RK-Opt. The content decides which.
/// Throws InputError with the place and the cause.
LoadedScheme parse_scheme(std::string_view bytes);

/// Reads a path, "-" for standard input, or a name from the catalogue; an existing file wins over a name.
/// Errors and warnings start with `where`, which also names a scheme that has no name of its own.
/// FILE:NAME picks one of a file's several methods; without a pick, such a file is refused with their names.
LoadedScheme load_scheme(const std::string& where);

/// As `parse_scheme` and `load_scheme`, but give every method of a file that has several. They throw when
/// the file as a whole, or its only method, cannot be read; so a list of one always holds a scheme.
std::vector<ListedMethod> parse_methods(std::string_view bytes);
std::vector<ListedMethod> load_methods(const std::string& where);

/// The method of this name, in any letter case, or with an empty name the only one. Throws InputError.
LoadedScheme pick_method(std::vector<ListedMethod> methods, std::string_view name);

}  // namespace tabopt
