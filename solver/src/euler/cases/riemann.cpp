#include <algorithm>

#include "euler/cases/case.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

/// The base density is halfway between the two.
Flow exact_flow(bool shear, const Grid& grid, const Gas& gas, const Parameters& parameters, double time) {
  const double jump = parameters.density_ratio ? *parameters.density_ratio - 1 : gas.mach * gas.mach;
  const RiemannData data{1, jump / 2, -jump / 2, shear ? 1 + gas.mach : 0, shear ? 1.0 : 0};
  return riemann_flow(grid, {gas.mach, gas.gamma, 1 + data.left_excess}, data, time);
}

Case riemann(bool shear) {
  Case definition{.grid = {{100, 0, 2, Boundary::zero_gradient}, {3}},
                  .is_one_dimensional = true,
                  .takes_density_ratio = true};
  definition.final_time = [shear](double mach) { return (shear ? 0.25 : 0.3) * mach; };
  definition.step = [](const Grid&, const Parameters&) { return StepRule{StepRule::Kind::acoustic, 0.5}; };
  definition.start = [shear](const Grid& grid, Gas gas, const Parameters& parameters) {
    return exact_flow(shear, grid, gas, parameters, 0);
  };
  definition.reference = [shear](const Flow& flow, const Parameters& parameters) -> std::optional<Flow> {
    const bool stops_v = shear && flow.grid.y.boundary == Boundary::wall;
    if (flow.grid.x.boundary != Boundary::zero_gradient || stops_v) return std::nullopt;
    return exact_flow(shear, flow.grid, flow.gas, parameters, flow.time);
  };
  definition.could_have_made = [shear](const Flow& flow) {
    return shear ==
           std::any_of(flow.plane(2).begin(), flow.plane(2).end(), [](double my) { return my > 0.5; });
  };
  return definition;
}

}  // namespace

Case acoustic_riemann() {
  return riemann(false);
}

Case shear_riemann() {
  return riemann(true);
}

}  // namespace tabopt::euler
