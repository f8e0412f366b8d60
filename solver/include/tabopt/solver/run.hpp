#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace tabopt {

/// l1 = sum |e| dV, l2 = sqrt(sum e^2 dV), linf = max |e|, where dV is the size of a cell.
struct ErrorNorms {
  double l1 = 0;
  double l2 = 0;
  double linf = 0;
};

ErrorNorms error_norms(std::span<const double> values, std::span<const double> reference, double cell_size);

struct RunProgress {
  std::size_t steps = 0;
  double time = 0;
  double fraction = 0;  ///< Of the time to be covered.
};

/// Called after each step. The run stops, with the state that it has reached, when this returns false.
using ProgressHandler = std::function<bool(const RunProgress&)>;

/// What every run reports.
struct RunSummary {
  std::size_t steps = 0;
  std::vector<std::size_t> levels;  ///< Steps taken at each level, the top one first.
  std::size_t implicit_solves = 0;  ///< Those of rejected candidates included.
  double seconds = 0;               ///< Of the time loop alone.
  double time = 0;                  ///< Of the last good state, which is the one returned.
  /// Why the run ended before its final time. After a breakdown this names the step and the cell.
  std::optional<std::string> failure;
  std::size_t repaired_steps = 0;  ///< Those of the top level that were taken after a repair.

  /// Steps taken below the top level.
  [[nodiscard]] std::size_t fallbacks() const { return steps - levels.front(); }

  /// Steps taken at the top level as they came.
  [[nodiscard]] std::size_t accepted_steps() const { return levels.front() - repaired_steps; }
};

}  // namespace tabopt
