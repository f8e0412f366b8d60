#pragma once

#include <optional>

namespace tabopt::optimizer {

/// Why a local solver ended.
enum class Termination {
  converged,        ///< The point is stationary, or steps gain less than the tolerance.
  no_progress,      ///< No step was found that gains, although the point may not be stationary.
  iteration_limit,  ///< The budget of steps or evaluations is spent.
  stopped,          ///< By the caller's `StopRequest`.
  infeasible,       ///< The constraints could not be met from this start. Another start may meet them.
  not_finite,       ///< A row was infinite or not a number.
};

struct LocalSolution {
  /// Nothing if no feasible point was reached. A solver that ends early still has the score of its last one.
  std::optional<double> score;
  Termination termination = Termination::converged;
};

}  // namespace tabopt::optimizer
