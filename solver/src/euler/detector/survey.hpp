#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include <tabopt/solver/cascade.hpp>

#include "euler/gas_law.hpp"
#include "euler/stencil.hpp"

namespace tabopt::euler {

/// The extremes of a state: all that the time step and the detector need to know of it.
struct Survey {
  static constexpr Extent nothing{std::numeric_limits<double>::infinity(),
                                  -std::numeric_limits<double>::infinity()};

  Extent excess = nothing;
  Extent u = nothing;
  Extent v = nothing;
  Extent momentum_squared = nothing;
  std::array<double, 2> invariants{nothing.max, nothing.max};  ///< max(|u| + h) and max(|v| + h).
  double signal_speed = 0;                                     ///< max(max(|u|, |v|) + c / M).
  double jacobian = 0;                                         ///< max |u_x v_y - u_y v_x|.
  std::array<double, 2> gradients{};  ///< max(|h_x| + |u_x| + |v_x|), and the same along y.
  bool physical = true;               ///< Whether every value is finite and the density positive.

  void include(const Survey& other);

  /// max(|u|, |v|).
  [[nodiscard]] double speed() const { return larger(larger(u.max, -u.min), larger(v.max, -v.min)); }
};

/// h, u and v of `count` cells, from their excess densities and momenta.
void find_primitives(const InvariantTerm& term, double base_density, std::array<const double*, 3> conserved,
                     std::array<double*, 3> primitives, std::size_t count);

/// Surveys states in one pass, without allocating.
class Surveyor {
 public:
  Surveyor(const Grid& grid, const Gas& gas, int threads);

  Survey operator()(std::span<const double> w);

  using Line = std::array<double, Tile::max_width + 8>;

  /// One row of a tile, with a ghost at each end.
  struct alignas(64) Row {
    Line d, mx, my, u, v, h;
  };

 private:
  Survey survey_tile(const Tile& tile, const double* w, std::array<Row, 3>& rows) const;

  Grid grid_;
  double base_density_;
  InvariantTerm term_;
  int threads_;
  std::vector<Tile> tiles_;
  std::vector<Survey> of_tiles_;
  std::vector<std::array<Row, 3>> scratch_;
};

}  // namespace tabopt::euler
