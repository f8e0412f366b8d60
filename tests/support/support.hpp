#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt::testing {

/// A fresh folder that is removed with this object.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& root() const { return root_; }
  [[nodiscard]] std::string path(std::string_view name) const { return root_ / name; }
  /// Creates a file and returns its path.
  std::string write(std::string_view name, std::string_view content) const;
  [[nodiscard]] std::string read(std::string_view name) const;

 private:
  std::filesystem::path root_;
};

struct Outcome {
  int status = 0;  ///< The exit status, or 128 plus the signal that ended the process.
  std::string out;
  std::string err;
};

/// Runs a program from PATH without a shell. `meanwhile` gets its process id while it runs.
Outcome run_program(std::vector<std::string> command, std::string_view input = "",
                    const std::function<void(int)>& meanwhile = {});
Outcome run_tabopt(std::vector<std::string> arguments, std::string_view input = "",
                   const std::function<void(int)>& meanwhile = {});

std::string tabopt_program();
std::filesystem::path source_folder();

/// The folder of third-party files that TABOPT_CORPUS names, if it is set. A test that needs it is declared
/// with
/// `* doctest::skip(!external_corpus())`.
std::optional<std::filesystem::path> external_corpus();

/// A scheme of the catalogue.
Scheme built_in(std::string_view name);

/// The message of the InputError that `action` throws; empty if it throws none.
std::string input_error_of(const std::function<void()>& action);

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace tabopt::testing
