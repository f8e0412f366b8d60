#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <tabopt/optimizer/rank.hpp>

namespace tabopt::optimizer {

/// Whether the deadline passed before the run's end, so that it says nothing about its scheme.
inline bool was_cut_short(const RunOutcome& outcome) {
  return outcome.state.empty() && outcome.failure.empty();
}

/// Makes the runs of one study: it shares them among the ranks of a cluster, counts them and shows progress.
/// Every rank makes the same calls, and gets the same answers.
class Runner {
 public:
  /// Both must outlive it.
  Runner(Equation& equation, const StudyOptions& options);

  [[nodiscard]] const Equation::Description& description() const { return description_; }

  /// A state that is not finite, or not of the length expected, is a failure.
  std::vector<RunOutcome> run(std::span<const RunRequest> requests, const Deadline& deadline);

  /// For measurements, which one crash by chance would falsify: a run that fails is made again, unless
  /// failures with its message have always repeated.
  std::vector<RunOutcome> run_surely(std::span<const RunRequest> requests, const Deadline& deadline);

  /// Whether it has passed on any rank.
  bool passed(const Deadline& deadline);
  /// The largest of the ranks' values. Whatever a decision reads from the clock goes through this.
  double agreed(double value);
  /// The least that any rank has. Infinite without a time limit.
  double seconds_left(const Deadline& deadline) { return -agreed(-deadline.seconds_left()); }

  void expect_unknowns(std::size_t unknowns) { unknowns_ = unknowns; }
  /// The study is to end after `more` runs from now or at the deadline, whichever comes first.
  void expect_runs(std::optional<std::uint64_t> more, const Deadline& deadline);

  /// For the progress that follows.
  void announce(std::string phase);
  void announce_gain(double gain) { progress_.gain = gain; }

  [[nodiscard]] std::uint64_t runs() const { return progress_.runs; }
  [[nodiscard]] std::uint64_t failed_runs() const { return failed_runs_; }
  /// The solves or evaluations of all runs so far.
  [[nodiscard]] double work() const { return work_; }
  /// Since it was made, on this rank's clock.
  [[nodiscard]] double seconds() const { return clock_.seconds_spent(); }

 private:
  std::vector<RunOutcome> run_on_all_ranks(std::span<const RunRequest> requests, const Deadline& deadline);
  void show_progress();

  Equation& equation_;
  const StudyOptions& options_;
  Equation::Description description_;
  StudyProgress progress_;
  Deadline clock_;
  std::size_t unknowns_ = 0;  ///< 0 while that is not known.
  std::uint64_t failed_runs_ = 0;
  struct Retries {
    int made = 0;
    bool helped = false;
  };
  std::map<std::string, Retries> retries_;  ///< By the letters of the failure's message.
  double work_ = 0;
  std::optional<std::uint64_t> planned_runs_;
  Deadline planned_end_;
  std::uint64_t runs_before_phase_ = 0;
  double seconds_before_phase_ = 0;
};

/// Whether the deadline has ended the work so far, and how.
StopReason stop_reason(Runner& runner, const Deadline& deadline);

}  // namespace tabopt::optimizer
