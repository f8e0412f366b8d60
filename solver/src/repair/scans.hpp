#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include <tabopt/solver/repair.hpp>

#include "kernel.hpp"

namespace tabopt {

using Index = std::ptrdiff_t;

/// Long runs of cells are passed over, or taken in, this many at a time.
inline constexpr int scan_chunk = 32;

/// The first cell from `j` on with sign (w - bound) > slack, or `size`.
Index next_excess(const double* w, Index j, Index size, double sign, const double* bound, double slack);

/// Calls visit(cell, sign) for each maximum (sign 1) and minimum (-1) of a row, in order, so that they
/// alternate. A plateau is visited at its right end. Differences up to `slack` count as none. The ends of a
/// closed row are extrema. In a periodic one the last cell visited may be past the end, by less than a
/// period.
template <class Visit>
void for_each_extremum(std::span<const double> w, Ends ends, double slack, const Visit& visit) {
  const Index last = std::ssize(w) - 1;
  // The first cell from j on after which the row goes against `direction`, or `end`.
  const auto next_turn = [&](Index j, Index end, double direction) {
    return next_excess(w.data(), j, end, direction, w.data() + 1, slack);
  };
  if (last < 1) return;
  const Index first_fall = next_turn(0, last, 1);
  const Index first = next_turn(0, first_fall, -1);
  if (first == last) return;
  const double first_direction = first < first_fall ? 1 : -1;
  double direction = first_direction;
  if (ends == Ends::closed) visit(first, -direction);
  for (Index j = first; (j = next_turn(j, last, direction)) < last; direction = -direction)
    visit(j, direction);
  if (ends == Ends::closed || direction * (w[last] - w[0]) > slack) {
    visit(last, direction);
    direction = -direction;
  }
  if (ends == Ends::periodic && direction != first_direction) visit(first + last + 1, direction);
}

/// The one of least size if all three have one sign, and otherwise 0.
TABOPT_INLINE double minmod(double a, double b, double c) {
  return larger(0, smaller(a, smaller(b, c))) + smaller(0, larger(a, larger(b, c)));
}

/// The second difference at w[0] that its two neighbours' confirm. It is dx^2 w'' where the data are smooth,
/// and 0 beside a jump or a kink.
TABOPT_INLINE double smooth_curvature(const double* w) {
  return minmod(w[-1] - 2 * w[0] + w[1], w[-2] - 2 * w[-1] + w[0], w[0] - 2 * w[1] + w[2]);
}

}  // namespace tabopt
