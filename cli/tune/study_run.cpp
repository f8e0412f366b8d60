#include "tune/study_run.hpp"

#include <fmt/format.h>

namespace tabopt::cli {

StudyRun::StudyRun(StudyOptions& options) : search_(options.search, 0) {
  options.search.on_progress = nullptr;
  if (speaks()) options.on_progress = [this](const StudyProgress& progress) { show(progress); };
}

void StudyRun::show(const StudyProgress& progress) {
  // The first estimate rests on the long reference runs, so one that proves far off is corrected.
  constexpr std::uint64_t far_off = 4;
  const std::uint64_t expected = progress.expected_runs;
  if (expected > 0 && (expected > far_off * announced_ || far_off * expected < announced_)) {
    line_.clear();
    print_message(fmt::format("about {} runs are {}expected", expected, announced_ > 0 ? "now " : ""));
    announced_ = expected;
  }
  if (!line_.due()) return;
  line_.show(fmt::format(
      "{:.1f} s, {}{} runs, {}{}", progress.seconds, progress.runs,
      progress.expected_runs > 0 ? fmt::format(" of about {}", progress.expected_runs) : "", progress.phase,
      progress.gain ? fmt::format(", gain in training {:.2f}", *progress.gain) : ""));
}

}  // namespace tabopt::cli
