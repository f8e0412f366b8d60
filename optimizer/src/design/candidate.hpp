#pragma once

#include <cstdint>

#include "design/layout.hpp"

namespace tabopt::optimizer {

/// A local optimum, in doubles and not yet certified.
struct Candidate {
  double score = 0;
  Entries entries;
  std::uint64_t hits = 1;  ///< How many starts ended at this score.
};

}  // namespace tabopt::optimizer
