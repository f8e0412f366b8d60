#include <cmath>

#include "euler/cases/case.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

constexpr double radius = 0.2;

double density_jump(const Parameters& parameters) {
  return parameters.density_ratio.value_or(2) - 1;
}

Disc disc_of(const Gas& gas, const Parameters& parameters) {
  const double outer = 1 - gas.base_density;
  return {radius, outer + density_jump(parameters), outer};
}

/// The base density is the mean.
Flow start(const Grid& grid, Gas gas, const Parameters& parameters) {
  const auto inside = [&](std::size_t cell) {
    return std::hypot(grid.x.centre(cell % grid.x.cells), grid.y.centre(cell / grid.x.cells)) < radius;
  };
  double count = 0;
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) count += inside(cell) ? 1 : 0;
  gas.base_density = 1 + density_jump(parameters) * count / static_cast<double>(grid.cells());
  const Disc disc = disc_of(gas, parameters);
  Flow flow = Flow::at_rest(grid, gas);
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    flow.w[cell] = inside(cell) ? disc.inner_excess : disc.outer_excess;
  }
  return flow;
}

std::optional<Flow> reference(const Flow& flow, const Parameters& parameters) {
  return explosion_flow(flow.grid, flow.gas, disc_of(flow.gas, parameters), flow.time,
                        parameters.reference_deadline);
}

}  // namespace

Case explosion() {
  return {.grid = {{100, -0.5}, {100, -0.5}},
          .takes_density_ratio = true,
          .final_time = [](double) { return 0.125; },
          .start = start,
          .reference = reference};
}

}  // namespace tabopt::euler
