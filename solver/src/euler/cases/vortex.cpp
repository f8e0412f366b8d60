#include <algorithm>

#include <tabopt/tableau/error.hpp>

#include "euler/cases/case.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

void check_mach(double mach) {
  if (mach * mach < 8) return;
  throw InputError(
      "the vortex has the density 1 - M^2 / 8 at its centre, so the Mach number must be below 2.828");
}

Flow start(const Grid& grid, Gas gas, const Parameters& parameters) {
  return vortex_flow(grid, gas, parameters.velocity, 0);
}

std::optional<Flow> reference(const Flow& flow, const Parameters& parameters) {
  const auto [u, v] = parameters.velocity;
  const Grid& grid = flow.grid;
  if ((grid.x.boundary == Boundary::wall && u != 0) || (grid.y.boundary == Boundary::wall && v != 0)) {
    return std::nullopt;
  }
  return vortex_flow(grid, {flow.gas.mach, flow.gas.gamma, 1}, parameters.velocity, flow.time);
}

/// The step that reproduces the paper's table, while the vortex stands still.
StepRule papers_step(const Grid& grid, const Parameters& parameters) {
  if (parameters.velocity != std::array{0.0, 0.0}) return {};
  return {StepRule::Kind::fixed, 0.16 * std::min(grid.x.spacing(), grid.y.spacing())};
}

}  // namespace

Case moving_vortex() {
  return {.grid = {{64}, {64}},
          .velocity = std::array{1.0, 0.5},
          .final_time = [](double) { return 0.2; },
          .check_mach = check_mach,
          .start = start,
          .reference = reference,
          .could_have_made = [](const Flow& flow) { return flow.carrying_velocity.has_value(); }};
}

Case vortex() {
  Case steady = moving_vortex();
  steady.gas.gamma = 1;
  steady.velocity = std::array{0.0, 0.0};
  steady.step = papers_step;
  return steady;
}

}  // namespace tabopt::euler
