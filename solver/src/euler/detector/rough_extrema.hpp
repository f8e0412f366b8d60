#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "euler/stencil.hpp"

namespace tabopt::euler {

/// A cell whose density is a rough extremum along an axis.
struct RoughCell {
  Index i;
  Index j;
  std::size_t axis;
  double needed_share;  ///< To be mixed across each face, to bring its prominence down to the tolerance.
  double curvature;     ///< The size of the density's second difference.

  /// The share to mix, when `spared` more of the prominence may stay. With at most 1/8 a face the new
  /// densities are convex combinations of the old ones.
  [[nodiscard]] double share(double spared = 0) const {
    return std::min(needed_share - spared / curvature, 0.125);
  }
};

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

  /// For another remedy: shows it each cell of `w` that fails the first two tests, in a fixed order. Returns
  /// whether it ever returned true. It may change `w`, whose first values stay in before().
  template <class Remedy>
  bool treat(std::span<const double> w, double tolerance, const Remedy& remedy) {
    return treat_each(w, tolerance, std::cref(remedy));
  }

  [[nodiscard]] const State& before() const { return before_; }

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

  bool treat_each(std::span<const double> w, double tolerance,
                  const std::function<bool(const RoughCell&)>& remedy);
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
