#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/export.hpp>

namespace tabopt {

struct CheckedExport {
  std::string text;
  std::vector<std::string> warnings;  ///< On claims that the exported numbers fail.
};

/// `export_scheme` for any scheme: it measures the orders that a library must be told, takes the parachute as
/// a plain pair if `blend` is set, rounds to `digits`, and checks the result. Throws InputError.
CheckedExport checked_export(Scheme scheme, ExportFormat format, bool blend = false,
                             std::optional<int> digits = {});

}  // namespace tabopt
