#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

enum class ExportFormat : std::uint8_t {
  json,
  text,
  latex,
  arkode,
  petsc,
  nodepy,
  julia,
  matlab,
  csv,
  c,
  fortran
};

/// Each format under the name that users give it.
const std::vector<std::pair<std::string, ExportFormat>>& export_format_names();

/// The format that a file's extension stands for. Several are C headers, so ".h" stands for none.
std::optional<ExportFormat> export_format_of(const std::filesystem::path& path);

/// The scheme as a file for another program; docs/export.md describes each format. `parse_scheme` reads
/// every one back.
/// ARKODE and PETSc must be told the orders and step stage by stage, so for them this throws InputError
/// unless the scheme claims its order, and that of any embedded weights, and is at most diagonally implicit.
/// It also throws for a scheme that PETSc would run wrongly.
std::string export_scheme(const Scheme& scheme, ExportFormat format);

/// What `export_scheme` adds to the scheme or withholds from the target program, each with its reason.
std::vector<std::string> export_warnings(const Scheme& scheme, ExportFormat format);

/// The scheme's TVD blend as an ordinary first-order IMEX pair that any solver can run (blend.hpp). Its own
/// weights theta are all 1, so that the TVD property can be checked on it. Throws InputError without a blend.
Scheme blend_as_pair(const Scheme& scheme);

/// The scheme with every decimal that has more than `digits` significant digits rounded to that many.
/// Fractions and expressions stay as they are.
Scheme with_rounded_decimals(Scheme scheme, int digits);

}  // namespace tabopt
