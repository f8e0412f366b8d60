#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <tabopt/solver/cascade.hpp>

namespace tabopt {

/// How the first cell and the last one of a row are related.
enum class Ends {
  periodic,  ///< They are neighbours.
  closed,    ///< They are not, and nothing moves past them.
};

/// The sum of |w_j - w_{j-1}|.
[[nodiscard]] double total_variation(std::span<const double> w, Ends ends = Ends::periodic);

/// Brings the averages on a row of equal cells back within their bounds, and keeps their sum.
///
/// A cell above the upper bound hands half of its excess to each neighbour, until no cell has any; then the
/// same for the lower bound. So an overshoot fills the front beside it, where a shift of the whole state
/// would carry mass across the grid and move a shock. The map is monotone and conservative, and so a
/// contraction in L1: it raises neither the total variation nor the distance to any state within the bounds,
/// such as the exact one. Its limit is computed directly, in O(N) time, and only the constructor allocates.
class BoundsRepair {
 public:
  /// For states of `size` numbers. An excess up to `slack` is round-off, and may stay.
  /// Throws std::invalid_argument if the bounds are the wrong way round.
  BoundsRepair(Extent bounds, std::size_t size, Ends ends = Ends::periodic, double slack = 0);

  /// Returns false, with `w` spoilt, if its mean is outside the bounds. The values must be finite.
  /// Throws std::invalid_argument if `w` has another size.
  [[nodiscard]] bool apply(std::span<double> w);

  /// The cells strictly between two indices, which may lie outside a periodic row.
  struct Interval {
    std::ptrdiff_t left;
    std::ptrdiff_t right;
  };

 private:
  std::vector<double> lower_;
  std::vector<double> upper_;
  Ends ends_;
  double slack_;
  std::vector<Interval> full_;  ///< Scratch: the intervals that have been filled to a bound.
};

/// What the solution of a scalar conservation law keeps from its initial data.
struct ScalarLimits {
  Extent bounds;
  /// For smooth data give the variation of the function. That of its cell averages is less, and grows when a
  /// peak moves to the middle of a cell.
  double variation = 0;
  Ends ends = Ends::periodic;
};

/// Accepts a state that keeps its limits, and repairs one that does not.
///
///     RepairDetector detector({extent_of(w), total_variation(w)}, w.size());
///     detector.begin_step(w, {0, speed * dt / dx});
///     cascade.advance(w, dt, detector);
///
/// With begin_step the repair is local. Each cell takes its bounds from the cells whose waves can reach it,
/// and hands any excess on as in BoundsRepair. If the variation is then above its limit, total variation flow
/// flattens the ripples until it is not; but a candidate that keeps needing much of that is unstable, and is
/// refused. Without begin_step only the global bounds are repaired, and a candidate with too much variation
/// is refused. A step takes O(N) time, and only the constructor allocates.
class RepairDetector final : public Detector {
 public:
  /// For states of `size` numbers. `slack` allows for round-off in the bounds.
  /// Throws std::invalid_argument if the bounds are the wrong way round.
  RepairDetector(const ScalarLimits& limits, std::size_t size, double slack = 1e-14);
  ~RepairDetector() override;

  /// Call it before each step, with the state that the step starts from, which must outlive the step.
  /// `courant` is the range of all wave speeds times dt / dx, with waves to the left negative; it may be too
  /// wide, but not too narrow. Throws std::invalid_argument if `w` has another size, or `courant` is not a
  /// range.
  void begin_step(std::span<const double> w, Extent courant);

  bool accepts(std::span<const double> previous, std::span<const double> candidate) override;
  bool repair(std::span<double> candidate) override;

  /// The range of the last candidate.
  [[nodiscard]] const Extent& seen() const { return global_.seen(); }

 private:
  struct Parts;

  BoundsDetector global_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tabopt
