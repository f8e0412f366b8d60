#include <algorithm>
#include <cmath>

#include "euler/cases/case.hpp"
#include "euler/gas_law.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

constexpr double pulse_width = 0.25;
constexpr double pulse_speed = 0.25;  // The vortex's greatest is 0.36.
/// The reference leaves out terms of order M, such as the steepening of the pulse.
constexpr double most_mach_for_reference = 0.01;

/// The share of a cell that the pulse covers when its back is at `back`, on a periodic axis.
double share_in_pulse(const Axis& axis, std::size_t cell, double back) {
  const double from_middle = std::remainder(axis.centre(cell) - back - pulse_width / 2, axis.length);
  return std::clamp((pulse_width / 2 - std::abs(from_middle)) / axis.spacing() + 0.5, 0.0, 1.0);
}

/// The steady vortex, and a square wave of sound that runs to the right. As M -> 0 they do not interact.
Flow superposed(const Grid& grid, const Gas& gas, double time) {
  Flow flow = vortex_flow(grid, gas, {0, 0}, time);
  const std::vector<double> u = flow.values(Field::velocity_x);
  const std::vector<double> v = flow.values(Field::velocity_y);
  const double pulse_excess = InvariantTerm(gas).excess_at(pulse_speed);
  const double back = wave_speed(gas, pulse_excess / 2) * time + pulse_speed / 2 * time;
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    const double share = share_in_pulse(grid.x, cell % grid.x.cells, back);
    flow.set(cell, flow.w[cell] + share * pulse_excess, u[cell] + share * pulse_speed, v[cell]);
  }
  return flow;
}

Flow start(const Grid& grid, Gas gas, const Parameters& /*parameters*/) {
  return superposed(grid, gas, 0);
}

std::optional<Flow> reference(const Flow& flow, const Parameters& /*parameters*/) {
  if (flow.grid.x.boundary != Boundary::periodic) return std::nullopt;
  return superposed(flow.grid, {flow.gas.mach, flow.gas.gamma, 1}, flow.time);
}

}  // namespace

Case vortex();

Case pulse_vortex() {
  return {.grid = {{64}, {64}},
          .gas = {.mach = 1e-3},
          .final_time = [](double mach) { return 3.5 * mach; },
          .step =
              [](const Grid&, const Parameters&) {
                return StepRule{StepRule::Kind::acoustic, 0.5};
              },
          .check_mach = vortex().check_mach,
          .start = start,
          .reference = reference,
          .most_mach_for_reference = most_mach_for_reference,
          .could_have_made = [](const Flow&) { return false; }};  // It always names itself as the origin.
}

}  // namespace tabopt::euler
