#pragma once

#include <tabopt/optimizer/rank.hpp>

#include "design/effort.hpp"
#include "support/console.hpp"

namespace tabopt::cli {

/// A SearchRun for `rank` and `tune`. It says once how many runs are expected, and shows the progress.
class StudyRun {
 public:
  explicit StudyRun(StudyOptions& options);

  [[nodiscard]] bool speaks() const { return search_.speaks(); }
  void end_progress() { line_.clear(); }

 private:
  void show(const StudyProgress& progress);

  SearchRun search_;
  ProgressLine line_;
  bool announced_ = false;
};

}  // namespace tabopt::cli
