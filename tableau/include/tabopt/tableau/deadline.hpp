#pragma once

#include <chrono>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

namespace tabopt {

/// When long work must end: at a moment on the clock, or once the user interrupts it. Copies name the same
/// moment, so one deadline serves all the parts of a command. Any thread may ask it.
class Deadline {
 public:
  /// Never passes.
  Deadline() = default;

  /// Passes `time_limit` seconds from now, or once `interrupted` returns true. Either may be empty.
  explicit Deadline(std::optional<double> time_limit, std::function<bool()> interrupted = {});

  [[nodiscard]] bool passed() const { return interrupted() || out_of_time(); }
  [[nodiscard]] bool interrupted() const;
  [[nodiscard]] bool out_of_time() const { return seconds_left() == 0; }

  /// On the clock, whatever the interrupt says. Never negative, and infinite without a time limit.
  [[nodiscard]] double seconds_left() const;
  /// Since it passed, or 0. An interrupt counts from when any copy first saw it.
  [[nodiscard]] double seconds_late() const;
  /// Since the first deadline that this one derives from was made.
  [[nodiscard]] double seconds_spent() const;

  /// This one, but so much earlier that `seconds` are left for finishing. A negative number gives grace.
  [[nodiscard]] Deadline reserving(double seconds) const;

  /// For a part of the work, which may take that share of the time left.
  [[nodiscard]] Deadline share(double fraction) const;

  /// Passes as soon as this one or the other does.
  [[nodiscard]] Deadline or_sooner(const Deadline& other) const;

 private:
  class Interrupt;

  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  double limit_ = std::numeric_limits<double>::infinity();  ///< In seconds after `began_`.
  std::vector<std::shared_ptr<Interrupt>> interrupts_;
};

}  // namespace tabopt
