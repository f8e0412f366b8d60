#include <cmath>
#include <numbers>

#include "euler/cases/case.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

using std::numbers::pi;

constexpr double layer_width = pi / 15;  // The density too.

std::array<double, 2> velocity_at(double x, double y) {
  return {std::tanh((y <= pi ? y - pi / 2 : 3 * pi / 2 - y) / layer_width), 0.05 * std::sin(x)};
}

Flow start(const Grid& grid, Gas gas, const Parameters& /*parameters*/) {
  gas.base_density = layer_width;
  Flow flow = Flow::at_rest(grid, gas);
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    const auto [u, v] = velocity_at(grid.x.centre(cell % grid.x.cells), grid.y.centre(cell / grid.x.cells));
    flow.set(cell, 0, u, v);
  }
  return flow;
}

std::optional<Flow> reference(const Flow& flow, const Parameters& parameters) {
  const Grid& grid = flow.grid;
  if (grid.x.boundary != Boundary::periodic || grid.y.boundary != Boundary::periodic) return std::nullopt;
  return incompressible_flow(grid, {flow.gas.mach, flow.gas.gamma, layer_width}, velocity_at, flow.time,
                             parameters.reference_deadline);
}

}  // namespace

Case shear_layer() {
  return {.grid = {{64, 0, 2 * pi}, {64, 0, 2 * pi}},
          .gas = {.mach = 0.01},
          .final_time = [](double) { return 10.0; },
          .start = start,
          .reference = reference};
}

}  // namespace tabopt::euler
