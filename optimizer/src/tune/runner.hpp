#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <tabopt/optimizer/rank.hpp>

namespace tabopt::optimizer {

/// Makes the runs of one study: it shares them among the ranks of a cluster, counts them and shows progress.
/// Every rank makes the same calls, and gets the same answers.
class Runner {
 public:
  /// Both must outlive it.
  Runner(Equation& equation, const StudyOptions& options);

  [[nodiscard]] const Equation::Description& description() const { return description_; }

  std::vector<RunOutcome> run(std::span<const RunRequest> requests, const Deadline& deadline);

  /// Whether it has passed on any rank.
  bool passed(const Deadline& deadline);

  /// For the progress that follows.
  void announce(std::string phase);
  void announce_gain(double gain) { progress_.gain = gain; }

  [[nodiscard]] std::uint64_t runs() const { return progress_.runs; }

 private:
  Equation& equation_;
  const StudyOptions& options_;
  Equation::Description description_;
  StudyProgress progress_;
};

}  // namespace tabopt::optimizer
