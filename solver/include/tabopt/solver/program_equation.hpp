#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <tabopt/tableau/equation.hpp>

namespace tabopt {

/// How a program is given its scheme. Both hold A, b and c of each tableau, the explicit one first.
enum class ProgramSchemeFormat {
  json,     ///< {"explicit": {"A": [[...], ...], "b": [...], "c": [...]}, "implicit": {...}}
  numbers,  ///< The number of stages, and then bare numbers, with a line for each row and each vector.
};

/// A solver in any language that takes a scheme, a number of steps and a start, and writes its final state.
/// docs/own-program.md has the protocol.
struct ProgramDefinition {
  /// Words with quotes as in a shell, but for no shell. They may hold {scheme}, {steps}, {start}, {from},
  /// {to}, {output} and {folder}. Without any of the first three, those are appended.
  std::string command;
  std::vector<std::string> starts{"0"};  ///< Files or any words, which are passed as they are.
  Terms terms = Terms::both;
  ProgramSchemeFormat scheme_format = ProgramSchemeFormat::json;
  double start_time = 0;  ///< These two are {from} and {to} of a whole run.
  double final_time = 1;
  std::optional<double> timeout{};  ///< Of a run, in seconds. By default it follows the runs so far.
};

/// The user's own program, for `rank` and `tune`. It resumes if the command has {from} and {to} and each
/// start is a file that holds a state.
///
///     ProgramEquation equation({.command = "python3 burgers.py", .starts = {"0", "1", "2", "3"}});
///     const std::vector<std::string> warnings = equation.check(1e-5);
class ProgramEquation final : public Equation {
 public:
  /// Throws InputError for a malformed command, or a program that does not exist.
  explicit ProgramEquation(ProgramDefinition definition);
  ProgramEquation(const ProgramEquation&) = delete;
  ProgramEquation& operator=(const ProgramEquation&) = delete;
  ~ProgramEquation() override;

  [[nodiscard]] Description description() const override;
  std::vector<RunOutcome> run(std::span<const RunRequest> requests, int threads,
                              const Deadline& deadline) override;

  /// Tries the protocol in a few runs. Throws InputError if none succeeds, or if the result ignores the
  /// scheme, the steps, the start or the times. Returns warnings of what would spoil a measurement of this
  /// error.
  std::vector<std::string> check(double error, int threads = 0, const Deadline& deadline = {});

 private:
  class Program;
  std::unique_ptr<Program> program_;
};

/// The file that a program is given for this scheme.
std::string program_scheme_file(const Tableaux<double>& scheme, ProgramSchemeFormat format);

/// The numbers of a file that is written as a program's state is. Throws InputError.
std::vector<double> read_state_file(const std::filesystem::path& path);

}  // namespace tabopt
