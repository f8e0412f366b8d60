#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include <tabopt/solver/run.hpp>

#include "support/console.hpp"

namespace tabopt::cli {

/// Shows the progress of runs, and stops them in good order on a signal or at a time limit.
class Monitor {
 public:
  explicit Monitor(std::optional<double> time_limit);

  /// For one run, whose lines start with `label`. The monitor must outlive the handler.
  [[nodiscard]] ProgressHandler watch(std::string label = "");

  /// Whether a signal has come, or the time is up. Any thread may ask.
  [[nodiscard]] bool should_stop() const;

  /// Shows the progress of other work, on a terminal.
  void show(std::string_view text) {
    if (line_.due()) line_.show(text);
  }

  /// Removes the progress line, before other output.
  void clear() { line_.clear(); }

 private:
  [[nodiscard]] double seconds() const;

  std::optional<double> time_limit_;
  std::function<bool()> interrupted_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  bool terminal_;
  ProgressLine line_;
  double next_log_line_;
};

}  // namespace tabopt::cli
