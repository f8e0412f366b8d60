#include <cmath>

#include <doctest/doctest.h>

#include <tabopt/solver/euler.hpp>
#include <tabopt/solver/flow_files.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

EulerOptions options_for(EulerCase problem, double final_time) {
  return {.problem = problem, .method = {built_in("tvd3-4")}, .final_time = final_time};
}

TEST_CASE("restart: a run that leaves its case's solution is not judged against it, then or later") {
  EulerOptions first = options_for(EulerCase::acoustic_riemann, 0.05);
  first.cells = 20;
  const Flow halfway = solve_euler(first).flow;
  const auto reason = [&](const std::function<void(EulerOptions&)>& change) {
    EulerOptions options = options_for(first.problem, 0.1);
    options.start = parse_flow_csv(flow_csv(halfway)).flow;
    change(options);
    const EulerSummary second = solve_euler(options);
    CHECK(second.errors.has_value() == second.no_reference_reason.empty());
    EulerOptions third = options_for(options.problem, 0.15);
    third.start = parse_flow_vtk(flow_vtk(second.flow)).flow;
    CHECK(solve_euler(third).errors.has_value() == second.errors.has_value());
    return second.no_reference_reason;
  };
  CHECK(reason([](EulerOptions& same) { same.mach = 1; }).empty());
  CHECK(reason([](EulerOptions& same) { same.density_ratio = 2; }).empty());
  CHECK(contains(reason([](EulerOptions& o) { o.problem = EulerCase::shear_riemann; }),
                 "from acoustic-riemann"));
  CHECK(contains(reason([](EulerOptions& o) { o.mach = 0.5; }), "from 1 to 0.5"));
  CHECK(contains(reason([](EulerOptions& o) { o.gamma = 2; }), "gamma"));
  CHECK(contains(reason([](EulerOptions& o) { o.density_ratio = 3; }), "density ratio"));
  CHECK(contains(reason([](EulerOptions& o) { o.boundary_y = Boundary::wall; }), "boundaries"));
}

TEST_CASE("restart: the files of release 1.0.0 open whole, and are told from another case's") {
  EulerOptions unbroken = options_for(EulerCase::shear_riemann, 0.05);
  unbroken.cells = 4;
  unbroken.cells_y = 1;
  const Flow expected = solve_euler(unbroken).flow;
  for (const char* name : {"shear-riemann.vtk", "shear-riemann.csv"}) {
    const LoadedFlow loaded = load_flow(source_folder() / "tests/solver/format-1" / name);
    CHECK(loaded.resumable);
    CHECK(loaded.flow.time == 0.05);
    CHECK(error_norms(loaded.flow.w, expected.w, 1).linf < 1e-13);
    EulerOptions options = options_for(EulerCase::shear_riemann, 0.1);
    options.start = loaded.flow;
    CHECK(solve_euler(options).errors.has_value());
    options.problem = EulerCase::acoustic_riemann;
    CHECK(contains(solve_euler(options).no_reference_reason, "not from acoustic-riemann"));
  }
}

TEST_CASE("restart: a state without end is refused") {
  CHECK(contains(input_error_of([] { load_flow("/dev/zero"); }), "/dev/zero"));
}

TEST_CASE("a flow that blows up fails while it is still finite and positive") {
  EulerOptions options = options_for(EulerCase::moving_vortex, 0.2);
  options.method.mode = SolveMode::unlimited;
  options.cells = 32;
  options.mach = 1e-6;
  options.threads = 1000;
  const EulerSummary summary = solve_euler(options);
  CHECK(contains(summary.failure.value(), "blown up, to a speed"));
  CHECK(summary.momentum_range.max < 300);
  CHECK(summary.plan.threads < 1000);
}

}  // namespace
}  // namespace tabopt::testing
