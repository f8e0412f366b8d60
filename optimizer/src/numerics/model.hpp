#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "numerics/interval.hpp"
#include "numerics/penalty.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {

using Point = std::vector<double>;
using StopRequest = std::function<bool()>;

/// The same program as a least-squares problem, where its objective is one.
struct Fit : Penalty {
  Tape residuals;
  Tape constraints;  ///< The model's rows but for the first.
  /// Quantities that tell the basins of attraction apart, which a `WarmStart` may steer.
  Tape features;
  /// Equations that no point need meet. At some minima they hold, and the constraints are singular there
  /// unless they are imposed too.
  Tape optional_equalities;
};

/// A smooth nonlinear program: maximise row 0 of `rows` within `bounds`, with the next `equality_count` rows
/// zero and the rest not negative.
struct Model {
  Tape rows;
  Tape entries;  ///< From a point to the numbers that it stands for. No solver reads it.
  std::vector<Interval> bounds;
  std::size_t equality_count = 0;
  /// Multiplies the steps that the feasibility phase may take. It is for solutions at the end of long, flat
  /// valleys.
  int patience = 1;
  /// Of SLSQP. At an optimum that is a vertex short runs pay, since the working set shrinks after each one.
  int evaluations_per_run = 20;
  std::optional<Fit> fit;

  [[nodiscard]] std::size_t first_inequality() const { return 1 + equality_count; }
  [[nodiscard]] std::vector<double> entries_at(const Point& x) const { return Evaluator(entries).values(x); }
  /// The largest amount by which these row values miss a constraint; infinite if one is not finite.
  [[nodiscard]] double violation(const std::vector<double>& values) const;
  void clamp(Point& x) const;
  /// -1 for a coordinate at its lower bound, 1 at its upper one, otherwise 0.
  [[nodiscard]] int side(const Point& x, std::size_t j) const {
    constexpr double reach = 1e-9;
    return x[j] <= bounds[j].lower + reach ? -1 : x[j] >= bounds[j].upper - reach ? 1 : 0;
  }
  /// The coordinates that are off their bounds.
  [[nodiscard]] std::vector<std::size_t> interior(const Point& x) const;
};

}  // namespace tabopt::optimizer
