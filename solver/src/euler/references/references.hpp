#pragma once

#include <array>
#include <functional>
#include <optional>

#include <tabopt/solver/flow.hpp>
#include <tabopt/tableau/deadline.hpp>

namespace tabopt::euler {

/// The vortex of Michel-Dansac and Thomann, centred on (1/2, 1/2) at time 0 and carried by `velocity`. It is
/// exact in the plane; at a distance of 1/2 its speed is below 1e-6. The base density must be 1.
Flow vortex_flow(const Grid& grid, const Gas& gas, std::array<double, 2> velocity, double time);

/// A jump along x between two gases with u = 0, the left one the denser.
struct RiemannData {
  double position;
  double left_excess;
  double right_excess;
  double left_v;
  double right_v;
};

/// Exact cell averages: a rarefaction to the left, a shear wave, and a shock to the right.
Flow riemann_flow(const Grid& grid, const Gas& gas, const RiemannData& data, double time);

/// A disc of denser gas at rest, centred on the origin.
struct Disc {
  double radius;
  double inner_excess;
  double outer_excess;
};

/// From the radial equations on a fine grid, by minmod slopes, the HLL flux and Heun's method. Empty once the
/// wave has reached the edge of the grid, or the deadline has passed.
std::optional<Flow> explosion_flow(const Grid& grid, const Gas& gas, const Disc& disc, double time,
                                   const Deadline& deadline = {});

using VelocityField = std::function<std::array<double, 2>(double x, double y)>;

/// The limit M -> 0 on the periodic square (0, 2 pi)^2, from a velocity without mean or divergence, by a
/// filtered Fourier method on a finer grid. The density is the base density plus its term in M^2. Empty once
/// the deadline has passed.
std::optional<Flow> incompressible_flow(const Grid& grid, const Gas& gas, const VelocityField& initial,
                                        double time, const Deadline& deadline = {});

}  // namespace tabopt::euler
