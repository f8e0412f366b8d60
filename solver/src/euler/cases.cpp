#include "cases.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "references.hpp"
#include "run_support.hpp"

namespace tabopt {
namespace {

using std::numbers::pi;

constexpr double layer_width = pi / 15;  // The shear layer's density too.
constexpr double disc_radius = 0.2;

bool is_vortex(EulerCase problem) {
  return problem == EulerCase::vortex || problem == EulerCase::moving_vortex;
}

bool is_riemann(EulerCase problem) {
  return problem == EulerCase::acoustic_riemann || problem == EulerCase::shear_riemann;
}

Grid default_grid(EulerCase problem) {
  if (is_riemann(problem)) return {{100, 0, 2, Boundary::zero_gradient}, {3, 0, 1}};
  if (problem == EulerCase::explosion) return {{100, -0.5, 1}, {100, -0.5, 1}};
  const Axis side{64, 0, problem == EulerCase::shear_layer ? 2 * pi : 1};
  return {side, side};
}

double default_final_time(EulerCase problem, double mach) {
  switch (problem) {
    case EulerCase::shear_layer:
      return 10;
    case EulerCase::acoustic_riemann:
      return 0.3 * mach;
    case EulerCase::shear_riemann:
      return 0.25 * mach;
    case EulerCase::explosion:
      return 0.125;
    case EulerCase::custom:
      throw InputError("a run from your own state needs a final time");
    default:
      return 0.2;
  }
}

std::array<double, 2> carrying_velocity(const EulerOptions& options) {
  if (!options.velocity && options.start && options.start->carrying_velocity)
    return *options.start->carrying_velocity;
  return options.velocity.value_or(options.problem == EulerCase::moving_vortex ? std::array{1.0, 0.5}
                                                                               : std::array{0.0, 0.0});
}

StepRule default_step(const EulerOptions& options, const Grid& grid) {
  if (options.problem == EulerCase::vortex && carrying_velocity(options) == std::array{0.0, 0.0}) {
    return {StepRule::Kind::fixed, 0.16 * std::min(grid.x.spacing(), grid.y.spacing())};
  }
  return {is_riemann(options.problem) ? StepRule::Kind::acoustic : StepRule::Kind::material, 0.5};
}

/// The density on the dense side, less 1.
double density_jump(const EulerOptions& options, double mach) {
  if (options.density_ratio) return *options.density_ratio - 1;
  if (options.start && options.start->density_ratio) return *options.start->density_ratio - 1;
  return is_riemann(options.problem) ? mach * mach : 1;
}

/// The base density is halfway between the two.
RiemannData riemann_data(const EulerOptions& options, double mach) {
  const double jump = density_jump(options, mach);
  const bool shear = options.problem == EulerCase::shear_riemann;
  return {1, jump / 2, -jump / 2, shear ? 1 + mach : 0, shear ? 1.0 : 0};
}

Disc disc_of(const EulerOptions& options, const Gas& gas) {
  const double outer = 1 - gas.base_density;
  return {disc_radius, outer + density_jump(options, gas.mach), outer};
}

std::array<double, 2> shear_layer_velocity(double x, double y) {
  return {std::tanh((y <= pi ? y - pi / 2 : 3 * pi / 2 - y) / layer_width), 0.05 * std::sin(x)};
}

Flow shear_layer_start(const Grid& grid, Gas gas) {
  gas.base_density = layer_width;
  Flow flow = Flow::at_rest(grid, gas);
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    const auto [u, v] =
        shear_layer_velocity(grid.x.centre(cell % grid.x.cells), grid.y.centre(cell / grid.x.cells));
    flow.set(cell, 0, u, v);
  }
  return flow;
}

Flow explosion_start(const EulerOptions& options, const Grid& grid, Gas gas) {
  const auto inside = [&](std::size_t cell) {
    return std::hypot(grid.x.centre(cell % grid.x.cells), grid.y.centre(cell / grid.x.cells)) < disc_radius;
  };
  double count = 0;
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) count += inside(cell) ? 1 : 0;
  gas.base_density = 1 + density_jump(options, gas.mach) * count / static_cast<double>(grid.cells());
  const Disc disc = disc_of(options, gas);
  Flow flow = Flow::at_rest(grid, gas);
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    flow.w[cell] = inside(cell) ? disc.inner_excess : disc.outer_excess;
  }
  return flow;
}

Flow case_start(const EulerOptions& options, const Grid& grid, Gas gas) {
  if (is_vortex(options.problem)) return vortex_flow(grid, gas, carrying_velocity(options), 0);
  if (options.problem == EulerCase::shear_layer) return shear_layer_start(grid, gas);
  if (options.problem == EulerCase::explosion) return explosion_start(options, grid, gas);
  const RiemannData data = riemann_data(options, gas.mach);
  gas.base_density += data.left_excess;
  return riemann_flow(grid, gas, data, 0);
}

void check_start(const EulerOptions& options, const Flow& start) {
  const Grid& grid = start.grid;
  if (start.w.size() != 3 * grid.cells()) throw InputError("the starting state does not fit its grid");
  require_positive("the starting state's length in x", grid.x.length);
  require_positive("the starting state's length in y", grid.y.length);
  require_positive("the base density", start.gas.base_density);
  if (options.cells.value_or(grid.x.cells) != grid.x.cells ||
      options.cells_y.value_or(grid.y.cells) != grid.y.cells) {
    throw InputError(fmt::format("the starting state has {} x {} cells, and that cannot be changed",
                                 grid.x.cells, grid.y.cells));
  }
  const auto same = [](const Axis& a, const Axis& b) {
    return a.cells == 1 || std::abs(a.origin - b.origin) + std::abs(a.length - b.length) < 1e-3 * b.length;
  };
  const Grid expected = default_grid(options.problem);
  if (options.problem != EulerCase::custom && !(same(grid.x, expected.x) && same(grid.y, expected.y))) {
    throw InputError("the starting state covers another domain than this case; run it as the case 'custom'");
  }
}

void check_parameters(const EulerOptions& options, double mach) {
  if (options.velocity && !is_vortex(options.problem)) throw InputError("only a vortex takes a velocity");
  for (const double component : carrying_velocity(options))
    require_within("the velocity", component, -1e6, 1e6);
  if (is_vortex(options.problem) && mach * mach >= 8) {
    throw InputError(
        "the vortex has the density 1 - M^2 / 8 at its centre, so the Mach number must be below 2.828");
  }
  if (!options.density_ratio) return;
  if (!is_riemann(options.problem) && options.problem != EulerCase::explosion) {
    throw InputError("only the Riemann problems and the explosion take a density ratio");
  }
  if (!(*options.density_ratio > 1))
    throw InputError(fmt::format("the density ratio must exceed 1, but is {}", *options.density_ratio));
  require_within("the density ratio", options.density_ratio, 1, 1e9);
}

Grid grid_for(const EulerOptions& options) {
  Grid grid = options.start ? options.start->grid : default_grid(options.problem);
  if (!options.start) {
    grid.x.cells = options.cells.value_or(grid.x.cells);
    grid.y.cells = options.cells_y.value_or(is_riemann(options.problem) ? grid.y.cells : grid.x.cells);
  }
  grid.x.boundary = options.boundary_x.value_or(grid.x.boundary);
  grid.y.boundary = options.boundary_y.value_or(grid.y.boundary);
  require_positive("the number of cells", static_cast<double>(std::min(grid.x.cells, grid.y.cells)));
  return grid;
}

}  // namespace

void plan_case(const EulerOptions& options, EulerPlan& plan) {
  const EulerCase problem = options.problem;
  if (problem == EulerCase::custom && !options.start)
    throw InputError("the case 'custom' needs a state to start from");
  if (options.start) check_start(options, *options.start);
  plan.grid = grid_for(options);
  const Gas gas = options.start ? options.start->gas
                                : Gas{problem == EulerCase::shear_layer ? 0.01 : 1,
                                      problem == EulerCase::vortex ? 1 : 1.4};
  plan.mach = options.mach.value_or(gas.mach);
  plan.gamma = options.gamma.value_or(gas.gamma);
  require_positive("the Mach number", plan.mach);
  require_within("the Mach number", plan.mach, 1e-12, 1e3);
  require_within("gamma", plan.gamma, 1, 20);
  check_parameters(options, plan.mach);
  plan.start_time = options.start ? options.start->time : 0;
  plan.final_time = options.final_time ? *options.final_time : default_final_time(problem, plan.mach);
  plan.step = options.step.value_or(default_step(options, plan.grid));
}

Flow initial_flow(const EulerOptions& options, const EulerPlan& plan) {
  const Gas gas{plan.mach, plan.gamma, 1};
  if (options.start) {
    Flow flow = *options.start;
    if (flow.gas.mach != gas.mach || flow.gas.gamma != gas.gamma) flow.thresholds.reset();
    flow.gas = {gas.mach, gas.gamma, flow.gas.base_density};
    flow.grid = plan.grid;
    return flow;
  }
  Flow flow = case_start(options, plan.grid, gas);
  if (is_vortex(options.problem)) flow.carrying_velocity = carrying_velocity(options);
  flow.density_ratio = options.density_ratio;
  return flow;
}

std::optional<Flow> reference_flow(const EulerOptions& options, const Flow& flow) {
  const Boundary x = flow.grid.x.boundary;
  const Boundary y = flow.grid.y.boundary;
  if (is_vortex(options.problem)) {
    const std::array<double, 2> velocity = carrying_velocity(options);
    if ((x == Boundary::wall && velocity[0] != 0) || (y == Boundary::wall && velocity[1] != 0))
      return std::nullopt;
    return vortex_flow(flow.grid, {flow.gas.mach, flow.gas.gamma, 1}, velocity, flow.time);
  }
  if (is_riemann(options.problem)) {
    const bool stops_v = y == Boundary::wall && options.problem == EulerCase::shear_riemann;
    if (x != Boundary::zero_gradient || stops_v) return std::nullopt;
    const RiemannData data = riemann_data(options, flow.gas.mach);
    return riemann_flow(flow.grid, {flow.gas.mach, flow.gas.gamma, 1 + data.left_excess}, data, flow.time);
  }
  if (options.problem == EulerCase::explosion) {
    return explosion_flow(flow.grid, flow.gas, disc_of(options, flow.gas), flow.time);
  }
  if (options.problem == EulerCase::shear_layer && x == Boundary::periodic && y == Boundary::periodic) {
    return incompressible_flow(flow.grid, {flow.gas.mach, flow.gas.gamma, layer_width}, shear_layer_velocity,
                               flow.time);
  }
  return std::nullopt;
}

}  // namespace tabopt
