#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/export.hpp>

namespace tabopt {

/// The options of `tabopt export`.
struct ExportOptions {
  /// By default the one that the extension of `output` names, or text if there is no output.
  std::optional<ExportFormat> format{};
  std::filesystem::path output{};     ///< Only chooses the format: the caller writes the file.
  bool blend = false;                 ///< Take the parachute, as a plain pair.
  std::optional<int> digits{};        ///< Round longer decimals to this many.
  std::optional<std::string> name{};  ///< Replaces the name of the scheme, or of its blend.
};

struct CheckedExport {
  std::string text;
  std::vector<std::string> warnings;  ///< On claims that the exported numbers fail, and `export_warnings`.
};

/// Throws InputError, with the cause alone, unless `ExportOptions::digits` may have this value.
void check_export_digits(int digits);

/// `export_scheme` for any scheme: it applies the options, measures the orders that a library must be told,
/// and checks the result. Throws InputError.
CheckedExport checked_export(Scheme scheme, const ExportOptions& options);
CheckedExport checked_export(Scheme scheme, ExportFormat format, bool blend = false,
                             std::optional<int> digits = {});

}  // namespace tabopt
