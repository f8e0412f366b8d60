#pragma once

#include <cstdint>
#include <vector>

#include "design/candidate.hpp"
#include "design/specification.hpp"

namespace tabopt::optimizer {

/// The best distinct local optima so far, best first. Its size is bounded.
struct Pool {
  static constexpr std::size_t capacity = 16;
  /// Scores closer than this count as one optimum.
  static constexpr double resolution = 1e-6;

  /// Of two errors, whose scores are negative, within this share of each other only the lower is kept.
  static constexpr double valley_width = 0.02;

  std::vector<Candidate> members;
  std::uint64_t starts = 0;
  std::uint64_t feasible = 0;

  void add(Candidate candidate);
};

}  // namespace tabopt::optimizer
