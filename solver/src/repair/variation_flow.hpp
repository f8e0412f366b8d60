#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <tabopt/solver/repair.hpp>

#include "repair/scans.hpp"

namespace tabopt {

/// Total variation flow on a row of equal cells: every maximum passes mass to the minima beside it, all at
/// the same rate. An extremum becomes a plateau that widens as it moves, and a maximum and a minimum that
/// meet cancel. So narrow ripples go first, wide plateaus hardly move, and cells between extrema keep their
/// values. It keeps the sum and the range of the state. Only the constructor allocates.
class VariationFlow {
 public:
  VariationFlow(std::size_t size, Ends ends);

  /// Runs the flow until the total variation has fallen to `limit`, give or take round-off.
  void lower_variation(std::span<double> w, double limit);

 private:
  /// An extremum, on the cells from `left` to `right`. These may lie outside a periodic row.
  struct Plateau {
    Index left;
    Index right;
    double level;
    double sign;  ///< 1 for a maximum, -1 for a minimum, and 0 once it has cancelled.
    Index previous;
    Index next;

    [[nodiscard]] double width() const { return static_cast<double>(right - left + 1); }
  };

  static constexpr Index none = -1;

  void find_extrema();
  [[nodiscard]] double variation() const;
  [[nodiscard]] double rate() const;
  void sweep(double mass);
  void exchange(Index first, double mass);
  [[nodiscard]] double mass_to_reach(const Plateau& plateau, Index cell) const;
  [[nodiscard]] bool touches_next(const Plateau& plateau) const;
  void widen(Plateau& plateau, Index direction);
  void cancel(Index first);
  void mark(const Plateau& plateau);
  void fill_plateaus();
  [[nodiscard]] Index wrapped(Index cell) const;

  Ends ends_;
  std::span<double> w_;
  std::vector<Plateau> extrema_;  ///< A linked list in the order of the row, closed to a ring if that is.
  std::vector<Index> alive_;      ///< Those that had not cancelled when the last sweep ended.
  /// While the flow runs, a plateau has its width and its level in its two end cells only, so that another
  /// takes it in with one move. Otherwise every width is 1.
  std::vector<Index> widths_;
  Index boundary_ = 0;  ///< A cell that lies inside no plateau, but may begin one.
};

}  // namespace tabopt
