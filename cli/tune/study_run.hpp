#pragma once

#include <tabopt/optimizer/rank.hpp>

#include "design/effort.hpp"
#include "support/console.hpp"

namespace tabopt::cli {

/// A SearchRun for `rank` and `tune`. It says how many runs are expected, and shows the progress.
class StudyRun {
 public:
  explicit StudyRun(StudyOptions& options);

  [[nodiscard]] bool speaks() const { return search_.speaks(); }
  void end_progress() { line_.clear(); }

 private:
  void show(const StudyProgress& progress);

  SearchRun search_;
  ProgressLine line_;
  std::uint64_t announced_ = 0;  ///< The number of runs that it last said to expect.
};

}  // namespace tabopt::cli
