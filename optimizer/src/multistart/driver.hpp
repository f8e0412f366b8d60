#pragma once

#include <limits>
#include <string>
#include <vector>

#include <tabopt/optimizer/search.hpp>

#include "multistart/pool.hpp"

namespace tabopt::optimizer {

/// What `search`, `improve`, `best_blend` and `extend` each reduce to.
struct Plan {
  std::vector<Specification> levels;  ///< By rising number of stages. The last is the one asked for.
  std::string identity{};             ///< All that determines the starts, for a checkpoint.
  Entries start{};                    ///< A scheme of the first level to climb from, if any.
  bool anchored = false;              ///< Whether later starts of that level return to that scheme too.
  std::uint64_t default_restarts = SearchOptions::default_restarts;
  /// How many of a level's best points may be tried for a certificate. One that has none costs seconds.
  std::size_t points_to_certify = std::numeric_limits<std::size_t>::max();
};

struct Outcome {
  SearchSummary summary;  ///< Its scheme has no name yet, and its advice says only why there is none.
  std::vector<Coefficient> entries;  ///< Of the scheme.
  double score = 0;
  bool cut_short = false;  ///< Stopped too early to say that the request is too hard.
};

/// Runs the starts on the options' threads and cluster, with checkpoints, and certifies the best.
Outcome run_plan(Plan plan, const SearchOptions& options);

/// The same without the certification: the best points of the last level.
Pool explore(Plan plan, const SearchOptions& options);

/// What to report when the deadline passes while a plan is still being made.
Outcome stopped_before_any_start(const Deadline& deadline);

/// The options that determine each start, for a command line.
std::string seed_arguments(const SearchOptions& options);

/// Why the deadline has passed, or `otherwise` if it has not.
StopReason stop_reason(const Deadline& deadline, StopReason otherwise);

}  // namespace tabopt::optimizer
