#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <tabopt/solver/repair.hpp>

#include "repair/scans.hpp"

namespace tabopt {

/// For each cell of a row, the range of a state over a window around it. Only the constructor allocates.
class LocalBounds {
 public:
  /// Every cell starts with the `global` bounds, and never gets wider ones. Differences up to `slack` are
  /// round-off.
  LocalBounds(Extent global, std::size_t size, Ends ends, double slack);

  /// The window of cell j is j - behind to j + ahead. A smooth extremum counts with the height that its
  /// averages can reach as it moves across the cells. Past a closed end anything within the global bounds may
  /// flow in.
  void take_from(std::span<const double> w, Index behind, Index ahead);

  [[nodiscard]] std::span<const double> lower() const { return lower_; }
  [[nodiscard]] std::span<const double> upper() const { return upper_; }

 private:
  /// An extremum, with its value times its sign.
  struct Peak {
    Index cell;
    double height;
  };

  void take_from_window_ends(std::span<const double> w, Index behind, Index ahead);
  void widen_to(std::span<const Peak> peaks, double sign, Index behind, Index ahead);

  Extent global_;
  Ends ends_;
  double slack_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<Peak> maxima_;
  std::vector<Peak> minima_;
  std::vector<Peak> queue_;
};

}  // namespace tabopt
