#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt {

/// A program to run, without a shell.
struct ProcessRequest {
  std::vector<std::string> words;  ///< The program, which is looked up in PATH, and its arguments.
  std::string_view input{};        ///< All that it can read on standard input.
  std::optional<std::vector<std::string>> environment{};  ///< Lines of NAME=VALUE. By default the caller's.
  /// It is stopped once it has written more bytes than this to standard output and standard error.
  std::size_t max_output = std::numeric_limits<std::size_t>::max();
  /// Asked many times a second, with the seconds since the start. Returns why to stop the program, if at all.
  std::function<std::optional<std::string>(double seconds)> stop{};
};

struct ProcessResult {
  /// Empty after the exit status 0. Otherwise what happened, such as "it exited with status 3".
  std::string failure;
  std::string output;
  std::string last_errors;  ///< The end of its standard error.
  double seconds = 0;

  /// The cause, followed by the end of standard error on the same line.
  [[nodiscard]] std::string with_last_words(const std::string& cause) const;
};

/// Runs the program as a process group, of which nothing is left on return. Any thread may call this. Throws
/// InputError if the program cannot be started.
ProcessResult run_process(const ProcessRequest& request);

/// Whether this is the path of an executable file, or without a slash the name of one in PATH.
bool program_exists(const std::string& program);

}  // namespace tabopt
