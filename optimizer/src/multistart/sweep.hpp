#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

#include <tabopt/optimizer/search.hpp>

#include "multistart/level.hpp"

namespace tabopt::optimizer {

/// The levels of a search, by rising number of stages, and the pool of each.
struct Hierarchy {
  std::deque<Level> levels;
  std::vector<Pool> pools;

  /// Offers the best scheme of the level below to this level's pool.
  void inherit(std::size_t level);
};

/// One batch of starts on every level that is ready for one.
///
/// A level's batch reads its own pool, and the pool below as it was after that level's batch of the same
/// number. So the results do not depend on who runs which start, and a search contains the whole search with
/// one stage fewer.
class Sweep {
 public:
  Sweep(const Hierarchy& hierarchy, std::uint64_t restarts, int batch);

  [[nodiscard]] bool empty() const { return tasks_.empty(); }

  /// Runs the starts on the options' threads and cluster. Returns false if the deadline cut any process
  /// short. `between_starts` is called on the caller's thread.
  bool run(const Hierarchy& hierarchy, const SearchOptions& options, const Deadline& deadline,
           const std::function<void()>& between_starts);

  /// Adds the results to the pools, in the order of the starts.
  void merge_into(Hierarchy& hierarchy);

 private:
  struct Task {
    std::size_t level;
    std::uint64_t index;
    bool finished = false;
    std::optional<Candidate> result = std::nullopt;
  };

  std::vector<Task> tasks_;  ///< The top level first, since its starts take longest.
};

}  // namespace tabopt::optimizer
