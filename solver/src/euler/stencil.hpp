#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <tabopt/solver/euler_model.hpp>
#include <tabopt/solver/flow.hpp>

namespace tabopt::euler {

using Index = std::ptrdiff_t;

inline constexpr std::size_t max_reach = 3;

/// The weights of a discretisation; entry m - 1 belongs to the cells at distance m.
struct Stencil {
  std::size_t reach;
  std::array<double, max_reach> derivative;   ///< on (q_{i+m} - q_{i-m}) / dx
  std::array<double, max_reach> flux;         ///< on f_{i+m} + f_{i+1-m}, at the face i + 1/2
  std::array<double, max_reach> dissipation;  ///< on a (w_{i+m} - w_{i+1-m}) there
  double viscosity;                           ///< on C (w_{i+1} - 2 w_i + w_{i-1}) / dx, in the implicit term

  /// k, where i k / dx is the symbol of the derivative at the angle 2 pi mode / period. Exactly 0 at 0 and
  /// pi.
  [[nodiscard]] double wave_number(std::size_t mode, std::size_t period) const;

  /// The same for the viscous term, whose symbol is -C damping / dx.
  [[nodiscard]] double damping(std::size_t mode, std::size_t period) const;
};

constexpr Stencil stencil_of(EulerSpace space) {
  switch (space) {
    case EulerSpace::upwind:
      return {1, {0.5}, {0.5}, {-0.5}, 0.5};
    case EulerSpace::third:
      return {2, {8.0 / 12, -1.0 / 12}, {7.0 / 12, -1.0 / 12}, {-3.0 / 12, 1.0 / 12}, 0};
    default:
      return {3,
              {3.0 / 4, -3.0 / 20, 1.0 / 60},
              {37.0 / 60, -8.0 / 60, 1.0 / 60},
              {-10.0 / 60, 5.0 / 60, -1.0 / 60},
              0};
  }
}

/// The direction in which a wall negates a field.
enum class Normal : std::uint8_t { none, x, y };

/// The normals of the three planes of a state.
inline constexpr std::array plane_normals{Normal::none, Normal::x, Normal::y};

/// The cell whose value a place along an axis takes, which is itself unless it is a ghost.
struct GhostSource {
  Index cell;
  bool mirrored;
};

inline GhostSource source_of(const Axis& axis, Index i) {
  const auto n = static_cast<Index>(axis.cells);
  if (i >= 0 && i < n) {
    return {i, false};
  }
  if (axis.boundary == Boundary::zero_gradient) {
    return {i < 0 ? 0 : n - 1, false};
  }
  const Index period = axis.boundary == Boundary::wall ? 2 * n : n;
  while (i < 0) {
    i += period;
  }
  while (i >= period) {
    i -= period;
  }
  return i < n ? GhostSource{i, false} : GhostSource{period - 1 - i, true};
}

/// One field on a grid, extended by its boundary conditions.
struct Plane {
  const Grid* grid;
  const double* values;
  Normal normal;

  /// Copies `count` cells of row j from column `first` on; any of them may be ghosts.
  void load(Index j, Index first, std::size_t count, double* out) const;

  /// Row j, which may be a ghost row: in place where possible, else in `spare`.
  [[nodiscard]] const double* row(Index j, double* spare) const;
};

inline Plane plane_of(const Grid& grid, const double* state, std::size_t index) {
  return {&grid, state + index * grid.cells(), plane_normals.at(index)};
}

/// Plane::load for the three planes of a state, in one loop so that memory serves them side by side.
void load_state_row(const Grid& grid, const double* state, Index j, Index first, std::size_t count,
                    std::array<double*, 3> out);

/// weight (plus[i] - minus[i]).
struct Difference {
  double weight = 0;
  const double* plus = nullptr;
  const double* minus = nullptr;
};

/// Linear operators on one row at a time. Each adds to `base` and writes `out`, which may be `base`.
/// Holds scratch space, so each thread needs its own.
class RowOperators {
 public:
  RowOperators(const Grid& grid, const Stencil& stencil);

  void add_x_derivative(double factor, const Plane& plane, std::size_t j, const double* base, double* out);
  void add_y_derivative(double factor, const Plane& plane, std::size_t j, const double* base, double* out);

  /// Both in one loop, in which memory serves the two planes side by side.
  void add_divergence(double factor, const Plane& x, const Plane& y, std::size_t j, const double* base,
                      double* out);

  /// Adds factor viscosity (Vx + Vy) q, with V q = (q_{i+1} - 2 q_i + q_{i-1}) / dx.
  void add_viscosity(double factor, const Plane& plane, std::size_t j, const double* base, double* out);

 private:
  void add_derivatives(double factor, const Plane& x, const Plane* y, std::size_t j, const double* base,
                       double* out);
  Difference y_difference(double factor, const Plane& plane, std::size_t j, std::size_t distance);
  const double* padded_row(const Plane& plane, std::size_t j);
  const double* shifted_row(const Plane& plane, std::size_t j, Index shift);

  Stencil stencil_;
  std::size_t cells_;
  std::vector<double> scratch_;
};

/// A rectangle of cells, small enough for a few of its rows to stay in cache.
struct Tile {
  static constexpr std::size_t max_width = 512;
  static constexpr std::size_t max_height = 64;

  std::size_t i;
  std::size_t j;
  std::size_t width;
  std::size_t height;
};

std::vector<Tile> tiles_of(const Grid& grid);

}  // namespace tabopt::euler
