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

  /// A state whose momenta are those of `w` less `factor` times the gradient of its density `d`. Without `d`
  /// it is `w` itself. The first kind needs boundaries that the gradient keeps: periodic ones, or walls.
  struct Source {
    const double* w;
    const double* d = nullptr;
    double factor = 0;
  };

  void evaluate(const Pressure& pressure, const Source& source, const StageHandler& take);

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
    std::array<Line, 2 * max_reach + 1> densities;  ///< Around the row that is being loaded.
  };

 private:
  void evaluate_tile(const Tile& tile, const Pressure& pressure, const Source& source,
                     const StageHandler& take, Scratch& scratch) const;
  void load_solved_row(const Tile& tile, const Source& source, Index j, Scratch& scratch, Row& row) const;

  Grid grid_;
  double base_density_;
  EulerSpace space_;
  int threads_;
  std::vector<Tile> tiles_;
  std::vector<Scratch> scratch_;
};

}  // namespace tabopt::euler
