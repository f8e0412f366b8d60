#pragma once

#include <cstddef>
#include <map>
#include <optional>

namespace tabopt::optimizer {

/// The errors of one scheme on one stretch, by the number of steps. That of a failed run is infinite.
using ErrorsBySteps = std::map<std::size_t, double>;

/// Where an error falls below a target for good.
struct Crossing {
  double steps = 1;  ///< Interpolated between whole numbers.
  double error = 0;  ///< There: the target, or less where stability sets the step or one step is enough.
  bool limited_by_stability = false;
  std::size_t too_few = 0;  ///< The steps of the run before it, or 0,
  std::size_t enough = 1;   ///< and of the run after it.
};

/// What the runs so far say about a crossing. With neither a crossing nor a next run, it lies beyond the most
/// steps allowed.
struct CrossingSearch {
  std::optional<Crossing> crossing{};
  std::optional<std::size_t> next{};  ///< The steps of the run to make.
  std::size_t too_few = 0;            ///< The most steps that missed the target, or 0.
  std::size_t enough = 0;             ///< The fewest above those that reached it, or 0.
};

/// A hopeful guess at the steps for the target, from runs that were made for another. There must be one.
double hopeful_steps(const ErrorsBySteps& errors, double target, int order);

/// One move of the search for the crossing, to about 3%. There must be at least one error. It keeps no state,
/// so searches for several targets share their runs.
CrossingSearch search_crossing(const ErrorsBySteps& errors, double target, int order, std::size_t most_steps);

}  // namespace tabopt::optimizer
