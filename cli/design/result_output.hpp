#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

#include "support/command.hpp"
#include "support/json_output.hpp"

namespace tabopt::cli {

/// The -o and --json options of a command whose result is a scheme, and the printing of that result.
class ResultOutput {
 public:
  using Facts = std::vector<std::vector<std::string>>;

  void add_options(Command& command);

  /// Throws InputError if the result could not be written. Call it before the work.
  void check() const;

  /// Writes the scheme. Prints `report` with --json, and otherwise the tableaux and `facts`.
  [[nodiscard]] ExitStatus deliver(const Scheme& scheme, Json report, Facts facts) const;

  /// Prints `report` with --json, and the message on standard error.
  [[nodiscard]] ExitStatus fail(Json report, const std::string& message) const;

  [[nodiscard]] const std::optional<std::string>& path() const { return path_; }

 private:
  std::optional<std::string> path_;
  bool json_ = false;
};

}  // namespace tabopt::cli
