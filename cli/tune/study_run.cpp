#include "tune/study_run.hpp"

#include <utility>

#include <fmt/format.h>

namespace tabopt::cli {

StudyRun::StudyRun(StudyOptions& options) : search_(options.search, 0) {
  options.search.on_progress = nullptr;
  if (speaks()) options.on_progress = [this](const StudyProgress& progress) { show(progress); };
}

void StudyRun::show(const StudyProgress& progress) {
  if (progress.expected_runs > 0 && !std::exchange(announced_, true)) {
    line_.clear();
    print_message(fmt::format("about {} runs are expected", progress.expected_runs));
  }
  if (!line_.due()) return;
  line_.show(fmt::format(
      "{:.1f} s, {}{} runs, {}{}", progress.seconds, progress.runs,
      progress.expected_runs > 0 ? fmt::format(" of about {}", progress.expected_runs) : "", progress.phase,
      progress.gain ? fmt::format(", gain in training {:.2f}", *progress.gain) : ""));
}

}  // namespace tabopt::cli
