#pragma once

#include <optional>
#include <string>

#include <tabopt/solver/run.hpp>
#include <tabopt/tableau/deadline.hpp>

#include "support/console.hpp"

namespace tabopt::cli {

/// Shows the progress of runs, and stops them in good order on a signal or at a time limit.
class Monitor {
 public:
  explicit Monitor(std::optional<double> time_limit);

  /// For one run, whose lines start with `label`. The monitor must outlive the handler.
  [[nodiscard]] ProgressHandler watch(std::string label = "");

  /// Whether a signal has come, or the time is up. Any thread may ask.
  [[nodiscard]] bool should_stop() const { return deadline_.passed(); }
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

  /// Shows the progress of other work, on a terminal.
  void show(std::string_view text) {
    if (line_.due()) line_.show(text);
  }

  /// Removes the progress line, before other output.
  void clear() { line_.clear(); }

 private:
  [[nodiscard]] double seconds() const { return deadline_.seconds_spent(); }

  Deadline deadline_;
  bool terminal_;
  ProgressLine line_;
  double next_log_line_;
};

}  // namespace tabopt::cli
