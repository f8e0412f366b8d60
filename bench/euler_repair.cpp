// What --mode repair adds to an Euler step where there are shocks: a repaired ARS(4,4,3) step over a plain
// one from the same state, less 1. The two are timed in turns by the thread's own clock, and the medians
// count.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <utility>
#include <vector>

#include <tabopt/solver/euler.hpp>
#include <tabopt/tableau/catalogue.hpp>

#include "euler_timing.hpp"
#include "figures.hpp"

namespace {

using namespace tabopt;

EulerOptions options_for(EulerCase problem, std::size_t cells, double mach) {
  return {.problem = problem,
          .method = {*catalogue_scheme("tvd3-4"), SolveMode::repair, catalogue_scheme("ars443")},
          .cells = cells,
          .cells_y = cells,
          .mach = mach,
          .reference = false,
          .threads = 1};
}

/// The run from its state after `share` of its time.
EulerOptions continued(EulerOptions options, double share) {
  const EulerPlan plan = plan_euler(options);
  EulerOptions first = options;
  first.final_time = share * plan.final_time;
  options.start = solve_euler(first).flow;
  options.final_time = plan.final_time;
  options.step = plan.step;
  return options;
}

/// The same with x and y exchanged.
EulerOptions turned(EulerOptions options) {
  const Flow flow = options.start.value();
  Flow& result = options.start.emplace(Flow::at_rest({flow.grid.y, flow.grid.x}, flow.gas));
  const std::size_t width = flow.grid.x.cells;
  for (const auto& [from, to] : {std::pair{0, 0}, {1, 2}, {2, 1}}) {
    for (std::size_t cell = 0; cell < flow.grid.cells(); ++cell)
      result.w[to * flow.grid.cells() + cell % width * flow.grid.y.cells + cell / width] =
          flow.plane(from)[cell];
  }
  result.time = flow.time;
  options.problem = EulerCase::custom;
  return options;
}

void measure(std::string_view row, const EulerOptions& repaired) {
  constexpr std::size_t steps = 7;
  EulerOptions plain = repaired;
  plain.method.mode = SolveMode::unlimited;
  std::vector<double> shares;
  for (int round = 0; round < 9; ++round) {
    const bench::TimedSteps with = bench::time_steps(repaired, steps);
    if (with.summary.repaired_steps != with.summary.steps)
      throw std::runtime_error("a step was not repaired");
    shares.push_back(with.seconds / bench::time_steps(plain, steps).seconds - 1);
  }
  bench::lower_is_better(row, "cost of the repair", bench::median(shares), bench::Margin::time_ratio);
}

}  // namespace

int main() try {
  constexpr std::size_t cells = 256;
  constexpr double halfway = 0.5;
  const EulerOptions shear = continued(options_for(EulerCase::shear_riemann, cells, 1), halfway);
  measure("shear-riemann", shear);
  measure("shear-riemann, turned to run along y", turned(shear));
  measure("acoustic-riemann --mach 0.01",
          continued(options_for(EulerCase::acoustic_riemann, cells, 0.01), halfway));
  EulerOptions periodic = options_for(EulerCase::acoustic_riemann, cells, 1);
  periodic.boundary_x = Boundary::periodic;  // Twice the shocks, and the cheapest step.
  measure("acoustic-riemann --boundary periodic", continued(periodic, halfway));
  measure("explosion", continued(options_for(EulerCase::explosion, cells, 1), halfway));
  measure("pulse-vortex", continued(options_for(EulerCase::pulse_vortex, cells, 1e-3), halfway));
  bench::check_that_no_step_allocated();
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return EXIT_FAILURE;
}
