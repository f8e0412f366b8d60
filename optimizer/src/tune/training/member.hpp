#pragma once

#include <algorithm>
#include <cmath>

#include "numerics/eigen_views.hpp"
#include "tune/training/shape.hpp"
#include "tune/training/windows.hpp"

namespace tabopt::optimizer {

/// One scheme in training, with the state of its own trust-region method.
struct Member {
  const Shape* shape = nullptr;
  Entries entries{};
  double steps = 1;  ///< As in an Attempt.

  std::vector<double> errors{};  ///< In the windows. Empty until it has run, and if it failed.
  double bias = 1;               ///< Its error on whole paths over that in the windows.

  /// The weight of a move's length against its error, which is in units of the error at its start.
  double stiffness = 0.3;
  double stride = 0.2;      ///< The share of its steps that it may drop at once.
  double wanted_steps = 1;  ///< For its next move. They differ from `steps` only where it fails with them.
  double reach = 0.5;       ///< The length of its last move.
  int stalls = 0;           ///< The rounds in a row in which its error has hardly fallen.
  int age = 0;              ///< In rounds.

  [[nodiscard]] Attempt attempt() const { return {shape->tableaux(entries), shape->spec().order, steps}; }
  [[nodiscard]] double work() const { return steps * work_per_step(shape->tableaux(entries)); }
  /// Over the error asked for.
  [[nodiscard]] double error() const { return bias * view(errors).norm(); }

  /// The logarithm of the work that it is estimated to need. The estimate errs against the scheme on either
  /// side of the error asked for. Far below that, stability may be what sets the step, so less error earns
  /// next to nothing.
  [[nodiscard]] double cost() const {
    constexpr double most_credit = 0.5;
    constexpr double tie_break = 0.1;
    constexpr double most_to_break_ties = 4;
    const double excess = std::log(error());
    const double order = shape->spec().order;
    const double credit = std::min(-excess, most_credit) +
                          tie_break * std::clamp(-excess - most_credit, 0.0, most_to_break_ties);
    return std::log(work()) + (excess > 0 ? excess / (order + 0.5) : -credit / (order + 1.5));
  }
};

}  // namespace tabopt::optimizer
