#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "probe/tree_table.hpp"

namespace tabopt::analysis {

/// What the steps at one scaling have left.
struct ScaledResiduals {
  TreeScaling scaling;
  std::vector<double> of_unknown;  ///< Phi - 1 / gamma, or NaN where it is not known.
};

struct TreeEvidence {
  TreeTable table;
  std::vector<ScaledResiduals> runs{};  ///< By falling scale, which is by falling trust.
  bool all_single = true;               ///< Whether single precision holds every result.
};

// tree_verdict.cpp

struct TreeVerdict {
  MeasuredOrder found;
  bool open = false;  ///< Whether the conditions of a higher order could add to it.
};

/// Judges the orders up to `last` that the evidence holds in full. With `term`, only that part of a pair.
TreeVerdict judge_trees(const TreeEvidence& evidence, std::optional<std::size_t> term, int last,
                        double tolerance);

}  // namespace tabopt::analysis
