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

  /// What is said of a scheme beside its tableaux.
  struct Result {
    Json json = Json::object();
    Facts facts{};
    std::vector<Facts> tables{};       ///< Each with a heading row. They come before the facts,
    std::vector<std::string> notes{};  ///< and these after.
    std::string report{};              ///< A library's own text, which follows the tableaux.
    bool is_published = false;  ///< Then its name says enough, and its tableaux and blend are not shown.

    /// Records how far the given digits had to move for their claims to hold.
    void add_polishing(double largest_move);
    /// Prints a library's warnings on standard error, and records them in the JSON.
    void add_warnings(const std::vector<std::string>& warnings);
  };

  void add_options(Command& command);

  /// Writes the scheme. Prints the JSON with --json, and otherwise the tableaux and the rest.
  [[nodiscard]] ExitStatus deliver(const Scheme& scheme, Result result) const;

  /// Prints `report` with --json, and the message on standard error.
  [[nodiscard]] ExitStatus fail(Json report, const std::string& message) const;

 private:
  std::optional<std::string> path_;
  bool json_ = false;
};

}  // namespace tabopt::cli
