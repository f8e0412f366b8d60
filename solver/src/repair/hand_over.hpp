#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <tabopt/solver/repair.hpp>

namespace tabopt {

/// The most intervals that hand_over keeps for a row of `size` cells: a cell with room lies between any two.
constexpr std::size_t most_full_intervals(std::size_t size) {
  return size / 2 + 2;
}

/// What BoundsRepair does, with bounds of its own for each cell. An excess up to `slack` may stay. Returns
/// false, with `w` spoilt, if the row has no room for its sum. `full` is scratch.
[[nodiscard]] bool hand_over(std::span<double> w, std::span<const double> lower,
                             std::span<const double> upper, Ends ends, double slack,
                             std::vector<BoundsRepair::Interval>& full);

/// hand_over with its own scratch, for rows of up to `size` cells. Only the constructor allocates.
class HandOver {
 public:
  HandOver(std::size_t size, Ends ends) : ends_(ends) { full_.reserve(most_full_intervals(size)); }

  [[nodiscard]] bool apply(std::span<double> w, std::span<const double> lower, std::span<const double> upper,
                           double slack) {
    return hand_over(w, lower, upper, ends_, slack, full_);
  }

 private:
  Ends ends_;
  std::vector<BoundsRepair::Interval> full_;
};

}  // namespace tabopt
