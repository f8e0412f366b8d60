#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include <tabopt/solver/cascade.hpp>
#include <tabopt/solver/run.hpp>

namespace tabopt {

// Each throws InputError with a sentence about `what`. An empty value passes.
void require_positive(std::string_view what, std::optional<double> value);
void require_within(std::string_view what, std::optional<double> value, double least, double most);

/// Throws InputError if `cells` at `bytes_per_cell` exceed the memory that this process may use.
void require_memory(double cells, double bytes_per_cell);

/// Throws InputError if steps of `dt` would never cover `duration`.
void require_feasible_steps(double duration, double dt);

/// The bookkeeping of a time loop.
class RunLog {
 public:
  RunLog(RunSummary& summary, double start_time, double final_time, const ProgressHandler& handler);

  [[nodiscard]] bool running() const { return !summary_->failure && summary_->time < final_time_; }

  /// Counts a step that reached `time`, and asks the handler whether to go on.
  void record_step(double time);

  void finish(const Cascade& cascade);

 private:
  RunSummary* summary_;
  double start_time_;
  double final_time_;
  const ProgressHandler* handler_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

}  // namespace tabopt
