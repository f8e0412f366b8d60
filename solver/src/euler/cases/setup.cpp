#include "euler/cases/setup.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "euler/cases/case.hpp"
#include "run_support.hpp"

namespace tabopt::euler {
namespace {

/// Those that a state began with, or else the case's own.
Parameters parameters_in(const std::optional<Flow>& start, const Case& definition) {
  Parameters parameters{definition.velocity.value_or(std::array{0.0, 0.0})};
  if (!start) return parameters;
  return {start->carrying_velocity.value_or(parameters.velocity), start->density_ratio};
}

Parameters parameters_of(const EulerOptions& options, const Case& definition) {
  const Parameters fallback = parameters_in(options.start, definition);
  return {options.velocity.value_or(fallback.velocity),
          options.density_ratio ? options.density_ratio : fallback.density_ratio, options.reference_deadline};
}

void check_start(const EulerOptions& options, const Case& definition, const Flow& start) {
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
  const Grid& expected = definition.grid;
  if (definition.start && !(same(grid.x, expected.x) && same(grid.y, expected.y))) {
    throw InputError("the starting state covers another domain than this case; run it as the case 'custom'");
  }
}

void check_parameters(const EulerOptions& options, const Case& definition) {
  if (options.velocity && !definition.velocity) throw InputError("only a vortex takes a velocity");
  for (const double component : parameters_of(options, definition).velocity) {
    require_within("the velocity", component, -1e6, 1e6);
  }
  if (!options.density_ratio) return;
  if (!definition.takes_density_ratio) {
    throw InputError("only the Riemann problems and the explosion take a density ratio");
  }
  if (!(*options.density_ratio > 1))
    throw InputError(fmt::format("the density ratio must exceed 1, but is {}", *options.density_ratio));
  require_within("the density ratio", options.density_ratio, 1, 1e9);
}

Grid grid_for(const EulerOptions& options, const Case& definition) {
  Grid grid = options.start ? options.start->grid : definition.grid;
  if (!options.start) {
    grid.x.cells = options.cells.value_or(grid.x.cells);
    grid.y.cells = options.cells_y.value_or(definition.is_one_dimensional ? grid.y.cells : grid.x.cells);
  }
  grid.x.boundary = options.boundary_x.value_or(grid.x.boundary);
  grid.y.boundary = options.boundary_y.value_or(grid.y.boundary);
  require_positive("the number of cells", static_cast<double>(std::min(grid.x.cells, grid.y.cells)));
  return grid;
}

/// How a run from `start` departs from the case's own solution; empty if it does not.
std::string departure(const EulerOptions& options, const EulerPlan& plan, const Flow& start) {
  const CaseEntry& entry = entry_of(options.problem);
  const Case& definition = entry.definition;
  if (start.origin == EulerCase::custom) return "the starting state follows no case's own solution";
  if (start.origin && start.origin != options.problem) {
    return fmt::format("the starting state is from {}, not {}", entry_of(*start.origin).name, entry.name);
  }
  if (plan.mach != start.gas.mach) {
    return fmt::format("the Mach number changes from {} to {} on the way", start.gas.mach, plan.mach);
  }
  if (plan.gamma != start.gas.gamma) {
    return fmt::format("gamma changes from {} to {} on the way", start.gas.gamma, plan.gamma);
  }
  if (plan.grid.x.boundary != start.grid.x.boundary || plan.grid.y.boundary != start.grid.y.boundary) {
    return "the boundaries change on the way";
  }
  const Parameters parameters = parameters_of(options, definition);
  if (parameters.velocity != parameters_in(start, definition).velocity) {
    return "the starting state began with another velocity";
  }
  // The base density follows from the density ratio, also where the state had the default and so holds none.
  const double base = definition.start(plan.grid, {plan.mach, plan.gamma, 1}, parameters).gas.base_density;
  const bool same_base = std::abs(base - start.gas.base_density) <= 1e-14 * base;
  if (options.density_ratio && !same_base) return "the starting state began with another density ratio";
  if (!start.origin && !(same_base && definition.could_have_made(start))) {
    return fmt::format("the starting state is not from {}", entry.name);
  }
  return "";
}

}  // namespace

void plan_case(const EulerOptions& options, EulerPlan& plan) {
  const Case& definition = entry_of(options.problem).definition;
  if (!definition.start && !options.start) throw InputError("the case 'custom' needs a state to start from");
  if (options.start) check_start(options, definition, *options.start);
  plan.grid = grid_for(options, definition);
  const Gas& gas = options.start ? options.start->gas : definition.gas;
  plan.mach = options.mach.value_or(gas.mach);
  plan.gamma = options.gamma.value_or(gas.gamma);
  require_positive("the Mach number", plan.mach);
  require_within("the Mach number", plan.mach, 1e-12, 1e3);
  require_within("gamma", plan.gamma, 1, 20);
  check_parameters(options, definition);
  definition.check_mach(plan.mach);
  plan.start_time = options.start ? options.start->time : 0;
  if (!options.final_time && !definition.final_time)
    throw InputError("a run from your own state needs a final time");
  plan.final_time = options.final_time ? *options.final_time : definition.final_time(plan.mach);
  plan.step = options.step.value_or(definition.step(plan.grid, parameters_of(options, definition)));
}

void start_case(const EulerOptions& options, EulerSummary& summary) {
  const Case& definition = entry_of(options.problem).definition;
  const EulerPlan& plan = summary.plan;
  Flow& flow = summary.flow;
  if (options.start) {
    if (definition.start) summary.no_reference_reason = departure(options, plan, *options.start);
    flow = *options.start;
    if (flow.gas.mach != plan.mach || flow.gas.gamma != plan.gamma) flow.thresholds.reset();
    flow.gas = {plan.mach, plan.gamma, flow.gas.base_density};
    flow.grid = plan.grid;
  } else {
    const Parameters parameters = parameters_of(options, definition);
    flow = definition.start(plan.grid, {plan.mach, plan.gamma, 1}, parameters);
    if (definition.velocity) flow.carrying_velocity = parameters.velocity;
    flow.density_ratio = parameters.density_ratio;
  }
  flow.origin = summary.no_reference_reason.empty() ? options.problem : EulerCase::custom;
}

void find_reference(const EulerOptions& options, EulerSummary& summary) {
  const Case& definition = entry_of(options.problem).definition;
  if (!definition.reference || !summary.no_reference_reason.empty()) return;
  if (const auto most = definition.most_mach_for_reference; most && summary.plan.mach > *most) {
    summary.no_reference_reason =
        fmt::format("the known solution holds only up to the Mach number {}", *most);
    return;
  }
  summary.reference = definition.reference(summary.flow, parameters_of(options, definition));
  if (summary.reference) return;
  summary.no_reference_reason = options.reference_deadline.passed()
                                    ? "stopped while computing the reference"
                                    : "the boundaries have changed the flow from the known solution";
}

}  // namespace tabopt::euler
