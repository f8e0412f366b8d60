#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>

#include "bindings.hpp"

namespace tabopt::python {

/// Runs a library's long call on a thread of its own, while the caller's thread, which alone can see Ctrl-C,
/// stays in touch with Python. The work never calls Python.
class LongCall {
 public:
  struct Progress {
    std::uint64_t done = 0;
    std::optional<std::uint64_t> total{};
    std::optional<double> best{};
  };

  /// `watcher` is called about ten times a second with done, total and best, and returns whether to go on.
  explicit LongCall(nb::callable watcher) : watcher_(std::move(watcher)) {}

  /// Ctrl-C asks the work to stop, and is not raised. Any other exception is raised once it has stopped.
  template <class Work>
  auto run(const Work& work) {
    decltype(work()) summary;
    supervise([&] { summary = work(); });
    return summary;
  }

  // These are for the work, from any thread.
  [[nodiscard]] bool stopped() const { return stopped_; }
  void report(const Progress& progress);

 private:
  void supervise(const std::function<void()>& work);
  void poll();

  nb::callable watcher_;
  std::atomic<bool> stopped_ = false;
  std::mutex mutex_;
  Progress progress_;
};

}  // namespace tabopt::python
