#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "euler/detector/survey.hpp"
#include "euler/repair/line_repair.hpp"

namespace tabopt::euler {

/// LineRepair on every row, or on every column, of a grid.
///
/// The invariants keep their bounds only in one dimension: a gradient across the lines is a source. So the
/// bounds are widened by what the steepest such gradient can add in a step. That one allowance serves the
/// whole grid, since a front that is mended in some rows and not in others leaves vorticity between them.
/// Along the smoother axis it exceeds any change, so only the steeper one is repaired.
class WaveRepair {
 public:
  WaveRepair(const Grid& grid, const Gas& gas, int threads);

  /// Mends `next`, which follows `old` after `dt`, and returns whether it changed. `survey` is that of `old`.
  bool apply(std::span<const double> old, const Survey& survey, double dt, std::span<double> next);

  /// The scratch space of one thread, for each cell of the two axes.
  static constexpr double bytes_per_line_cell = 1500;

 private:
  /// What one thread needs.
  struct Worker {
    LineRepair rows;
    LineRepair columns;
    /// A bundle of columns, copied out.
    std::vector<double> old;
    std::vector<double> next;
  };

  bool mend_row(std::size_t j, const double* old, double* next, const LineLimits& limits,
                Worker& worker) const;
  bool mend_columns(std::size_t first, const double* old, double* next, const LineLimits& limits,
                    Worker& worker) const;

  Grid grid_;
  double base_density_;
  InvariantTerm term_;
  int threads_;
  std::vector<Worker> workers_;
};

}  // namespace tabopt::euler
