#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <tabopt/solver/model.hpp>

namespace tabopt {

/// What lies beyond both ends of an axis.
enum class Boundary : std::uint8_t {
  periodic,
  wall,           ///< ghost cells mirror the flow, with the normal momentum negated
  zero_gradient,  ///< ghost cells copy the nearest cell
};

struct Axis {
  std::size_t cells = 1;
  double origin = 0;
  double length = 1;
  Boundary boundary = Boundary::periodic;

  [[nodiscard]] double spacing() const { return length / static_cast<double>(cells); }
  [[nodiscard]] double centre(std::size_t i) const {
    return origin + (static_cast<double>(i) + 0.5) * spacing();
  }
};

/// A uniform grid. Cell (i, j) has the index j * x.cells + i.
struct Grid {
  Axis x;
  Axis y;

  [[nodiscard]] std::size_t cells() const { return x.cells * y.cells; }
};

/// The pressure law p = density^gamma / mach^2.
struct Gas {
  double mach = 1;
  double gamma = 1.4;
  /// States hold the density less this constant, so that variations of size mach^2 keep all their digits.
  double base_density = 1;
};

/// A scalar field of a flow.
enum class Field : std::uint8_t {
  density,
  excess_density,  ///< density less Gas::base_density, to full precision
  momentum,        ///< the norm
  momentum_x,
  momentum_y,
  velocity_x,
  velocity_y,
  vorticity,  ///< v_x - u_y, by fourth-order differences
};

enum class EulerCase;  // In euler.hpp.

/// Point values at the cell centres, at one time.
struct Flow {
  Grid grid;
  Gas gas;
  double time = 0;
  /// Three planes of grid.cells() numbers: the excess density, then the momenta along x and y.
  State w;
  /// The detector's thresholds along x and y, with which a restart continues exactly.
  std::optional<std::array<double, 2>> thresholds;
  /// What the case began with, so that a restart is judged against the same reference.
  std::optional<std::array<double, 2>> carrying_velocity{};
  std::optional<double> density_ratio{};
  /// The case whose own solution this is, and `custom` if it is none's. Empty when that is not known.
  std::optional<EulerCase> origin{};

  /// The gas at rest at its base density.
  [[nodiscard]] static Flow at_rest(const Grid& grid, const Gas& gas);

  [[nodiscard]] std::span<const double> plane(std::size_t index) const {
    return std::span(w).subspan(index * grid.cells(), grid.cells());
  }

  /// Sets a cell from its excess density and its velocity.
  void set(std::size_t cell, double excess_density, double u, double v);

  /// One value a cell.
  [[nodiscard]] std::vector<double> values(Field field) const;
};

/// The Euclidean norm of the density less its mean, with no cell weights.
[[nodiscard]] double density_deviation(const Flow& flow);

/// The total variation of the density along x, averaged over the rows.
[[nodiscard]] double density_variation(const Flow& flow);

}  // namespace tabopt
