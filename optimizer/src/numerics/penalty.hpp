#pragma once

namespace tabopt::optimizer {

/// How a least-squares objective begins to trade against the constraints.
struct Penalty {
  double first_weight = 10;
  bool needs_feasible_start = false;  ///< Whether the residuals mean nothing away from the constraints.
};

}  // namespace tabopt::optimizer
