#include "solve/monitor.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <unistd.h>

#include "support/interrupt.hpp"

namespace tabopt::cli {
namespace {

// In seconds. Quick work shows nothing, and the lines of a log come at doubling intervals.
constexpr double first_line = 0.5;
constexpr double first_log_line = 5;
constexpr double longest_log_interval = 60;

std::string progress_text(const RunProgress& progress, double seconds) {
  const auto left = static_cast<long>(std::min(seconds * (1 / std::max(progress.fraction, 1e-15) - 1), 1e15));
  return fmt::format("step {}, time {:.4g}, {:.0f}% done, {}:{:02}:{:02} left", progress.steps, progress.time,
                     100 * progress.fraction, left / 3600, left / 60 % 60, left % 60);
}

}  // namespace

Monitor::Monitor(std::optional<double> time_limit)
    : deadline_(command_deadline(time_limit)),
      terminal_(isatty(STDERR_FILENO) != 0),
      next_log_line_(first_log_line) {}

ProgressHandler Monitor::watch(std::string label) {
  if (!label.empty()) label = printable(label) + ": ";
  return [this, label = std::move(label), start = seconds()](const RunProgress& progress) mutable {
    const double now = seconds();
    const bool stop = should_stop();
    if (progress.fraction >= 1 || stop) {
      line_.clear();
      start = now;  // The handler may serve the next try at the same run.
    } else if (terminal_ && now > first_line && line_.due()) {
      line_.show(label + progress_text(progress, now - start));
    } else if (!terminal_ && now > next_log_line_) {
      print_message(label + progress_text(progress, now - start));
      next_log_line_ = now + std::min(now, longest_log_interval);
    }
    return !stop;
  };
}

}  // namespace tabopt::cli
