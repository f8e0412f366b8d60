#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "euler/gas_law.hpp"
#include "euler/stencil.hpp"

namespace tabopt::euler {

/// The explicit term -div(0, m (x) u + P), where P is the pressure less its tangent, with a dissipation that
/// scales with a = 2 max(|u_i|, |u_{i+1}|) and so holds no sound speed.
class Convection {
 public:
  Convection(const Grid& grid, const Gas& gas, EulerSpace space, int threads);

  void evaluate(const Pressure& pressure, const double* w, const PieceHandler& take);

  static constexpr std::size_t margin = 8;  ///< for ghosts, and keeps the first cell on a cache line
  using Line = std::array<double, Tile::max_width + 2 * margin>;

  /// The point values in one row of a tile.
  struct alignas(64) Row {
    Line d, mx, my, u, v;
    Line fxx, fxy, fyy;  ///< the momentum flux
  };

  /// The fluxes through one row of faces, or their balance in a row of cells.
  struct alignas(64) Faces {
    Line d, mx, my;
  };

  struct Scratch {
    std::array<Row, 2 * max_reach> rows;
    Faces left;
    Faces below;
    Faces balance;
  };

 private:
  void evaluate_tile(const Tile& tile, const Pressure& pressure, const double* w, const PieceHandler& take,
                     Scratch& scratch) const;

  Grid grid_;
  double base_density_;
  EulerSpace space_;
  int threads_;
  std::vector<Tile> tiles_;
  std::vector<Scratch> scratch_;
};

}  // namespace tabopt::euler
