#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "euler/stencil.hpp"

namespace tabopt::euler {

/// The local test, and its local remedy. A cell is rough along an axis if
///
/// - its density stands out, up or down, from the two cells on each side by more than a tolerance,
/// - the second differences in it and its two neighbours differ in sign or by more than a factor 2, which
/// spares
///   smooth extrema (the u2 criterion of Diot, Clain and Loubere), and
/// - the flow in those neighbours is compressed or expanded more than it is rotated, which spares vortices
/// that the
///   grid barely resolves.
class RoughExtrema {
 public:
  struct Tolerances {
    double density;
    double velocity;
  };

  RoughExtrema(const Grid& grid, double base_density, int threads);

  /// Mixes each rough cell with its two neighbours, by at most 1/8 a face. The new states are convex
  /// combinations of the old ones, and mass and momentum are conserved. Returns whether any cell was rough.
  bool smooth(std::span<double> w, Tolerances tolerances);

 private:
  /// To the next cell along an axis.
  struct Step {
    Index x;
    Index y;
  };

  /// The share of each cell in a row that is mixed across each of its faces, along x and along y.
  struct Shares {
    std::vector<double> padded;
    std::vector<double> x;
    std::vector<double> y;
  };

  std::size_t find_in_row(const double* w, std::size_t j, double tolerance, Shares& shares) const;
  [[nodiscard]] bool is_compressed(Index i, Index j, Step step, double tolerance) const;
  void mix(Index i, Index j, Step step, double share, std::span<double> w) const;

  Grid grid_;
  double base_density_;
  int threads_;
  std::vector<Shares> shares_;
  std::vector<std::size_t> found_in_rows_;
  State before_;
};

}  // namespace tabopt::euler
