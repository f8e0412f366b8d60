#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/euler.hpp>
#include <tabopt/solver/flow_files.hpp>

#include "euler/repair/sound_damper.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

constexpr std::array every_boundary{Boundary::periodic, Boundary::wall, Boundary::zero_gradient};

EulerOptions repaired_case(EulerCase problem, std::size_t cells, double mach = 1) {
  EulerOptions options{
      .problem = problem, .method = {built_in("tvd3-4"), SolveMode::repair}, .cells = cells, .mach = mach};
  if (problem == EulerCase::acoustic_riemann || problem == EulerCase::shear_riemann) options.cells_y = 1;
  return options;
}

EulerOptions repaired_from(const Flow& start, double final_time, StepRule step = {StepRule::Kind::acoustic}) {
  return {.problem = EulerCase::custom,
          .method = {built_in("tvd3-4"), SolveMode::repair},
          .final_time = final_time,
          .step = step,
          .start = start};
}

EulerSummary solved_in_mode(EulerOptions options, SolveMode mode) {
  options.method.mode = mode;
  return solve_euler(options);
}

Flow initial_flow(EulerOptions options) {
  options.final_time = 0;
  options.reference = false;
  return solve_euler(options).flow;
}

double plane_total(const Flow& flow, std::size_t plane) {
  return std::accumulate(flow.plane(plane).begin(), flow.plane(plane).end(), 0.0);
}

/// With x and y exchanged.
Flow transposed_flow(const Flow& flow) {
  Flow result = Flow::at_rest({flow.grid.y, flow.grid.x}, flow.gas);
  const std::size_t width = flow.grid.x.cells;
  for (std::size_t cell = 0; cell < flow.grid.cells(); ++cell) {
    const std::size_t place = cell % width * flow.grid.y.cells + cell / width;
    for (const auto& [from, to] : {std::pair{0, 0}, {1, 2}, {2, 1}})
      result.w[to * flow.grid.cells() + place] = flow.plane(from)[cell];
  }
  return result;
}

/// A few constant states side by side along x, each cell disturbed by `noise`.
Flow random_jumps(std::mt19937& random, const Grid& grid, double mach, double noise) {
  std::uniform_real_distribution<double> unit(-1, 1);
  Flow flow = Flow::at_rest(grid, {mach});
  std::array<double, 3> state{};
  for (std::size_t i = 0; i < grid.x.cells; ++i) {
    if (i == grid.x.cells / 2 || random() % 12 == 0) state = {0.7 * unit(random), unit(random), unit(random)};
    for (std::size_t j = 0; j < grid.y.cells; ++j) {
      flow.set(j * grid.x.cells + i, mach * state[0], state[1] + noise * unit(random), state[2]);
    }
  }
  return flow;
}

void check_riemann_targets(const EulerOptions& options) {
  INFO(options.cells.value(), " cells, M = ", options.mach.value(), ", ratio ",
       options.density_ratio.value_or(0));
  const EulerSummary repaired = solve_euler(options);
  const EulerSummary mood = solved_in_mode(options, SolveMode::mood);
  CHECK(repaired.errors.value().density.l1 < mood.errors.value().density.l1 / 2);
  CHECK(std::abs(density_variation(repaired.flow) / density_variation(*repaired.reference) - 1) < 0.02);
  CHECK(repaired.implicit_solves < mood.implicit_solves);
  CHECK(repaired.fallbacks() == 0);
}

TEST_CASE("Euler repair: half of MOOD's error on seeded Riemann problems, nearly monotone, in fewer solves") {
  std::mt19937 random(17);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 24; ++trial) {
    const EulerCase problem = trial % 2 == 0 ? EulerCase::acoustic_riemann : EulerCase::shear_riemann;
    EulerOptions options = repaired_case(problem, 50 + random() % 200, std::pow(0.01, unit(random)));
    if (trial % 3 == 0) options.density_ratio = 1 + 0.01 * std::pow(600, unit(random));
    check_riemann_targets(options);
  }
  for (const double mach : {1.0, 0.01})
    check_riemann_targets(repaired_case(EulerCase::shear_riemann, 600, mach));
}

TEST_CASE("Euler repair: the same with other pairs, and with steps of many acoustic cells") {
  for (const char* pair : {"ars343", "ssp3-433", "found-lowmach-4"}) {
    EulerOptions options = repaired_case(EulerCase::shear_riemann, 100);
    options.method.candidate = built_in(pair);
    check_riemann_targets(options);
  }
  for (const StepRule step :
       {StepRule{StepRule::Kind::acoustic, 3}, StepRule{StepRule::Kind::material, 0.5}}) {
    EulerOptions options = repaired_case(EulerCase::acoustic_riemann, 100, 0.01);
    options.step = step;
    check_riemann_targets(options);
  }
}

TEST_CASE("Euler repair: sound leaves the shear wave sharp at low Mach number") {
  const EulerOptions options = repaired_case(EulerCase::shear_riemann, 100, 0.01);
  const EulerSummary repaired = solve_euler(options);
  CHECK(repaired.plan.method.candidate_replaced);
  CHECK(20 * repaired.errors->momentum_y.l1 < solved_in_mode(options, SolveMode::mood).errors->momentum_y.l1);
}

TEST_CASE("Euler repair: a jump along y gives the transposed flow, between any boundaries") {
  for (const Boundary boundary : every_boundary) {
    EulerOptions shear = repaired_case(EulerCase::shear_riemann, 60);
    shear.cells_y = 11;
    shear.boundary_x = boundary;
    const Flow start = initial_flow(shear);
    const Flow along_x = solve_euler(repaired_from(start, 0.25)).flow;
    const Flow along_y = solve_euler(repaired_from(transposed_flow(start), 0.25)).flow;
    CHECK(error_norms(transposed_flow(along_y).w, along_x.w, 1).linf < 1e-9);
  }
}

TEST_CASE("Euler repair: a square wave of sound keeps its shape across the seam of a ring, and off walls") {
  // Linear acoustics: on a ring the wave is back after one crossing, and between walls after two.
  constexpr double mach = 1e-6;
  for (const auto& [boundary, crossings] : {std::pair{Boundary::periodic, 1}, {Boundary::wall, 2}}) {
    Flow start = Flow::at_rest({{100, 0, 1, boundary}, {1}}, {mach, 1});
    for (std::size_t i = 30; i < 60; ++i) start.set(i, mach, 1, 0);
    EulerOptions options = repaired_from(start, crossings * mach);
    const auto error = [&](const Flow& flow) { return error_norms(flow.plane(0), start.plane(0), 1).l1; };
    CHECK(error(solve_euler(options).flow) < error(solved_in_mode(options, SolveMode::mood).flow) / 2);
    // The damper would also round the true peak in which two fronts meet at a wall.
    options.detector = EulerDetector::global;
    CHECK(extent_of(solve_euler(options).flow.plane(0)).width() < 1.002 * mach);
  }
}

TEST_CASE("Euler repair: a smooth wave of sound keeps third order, and the plain step's error") {
  constexpr double mach = 1e-8;
  const auto error = [&](std::size_t cells, SolveMode mode) {
    Flow start = Flow::at_rest({{cells}, {1}}, {mach, 1});
    for (std::size_t i = 0; i < cells; ++i) {
      const double u = std::sin(2 * std::numbers::pi * start.grid.x.centre(i));
      start.set(i, mach * u, u, 0);
    }
    EulerOptions options = repaired_from(start, mach);
    options.method.candidate = built_in("ars443");
    return error_norms(solved_in_mode(options, mode).flow.plane(1), start.plane(1), 1).linf;
  };
  CHECK(std::log2(error(40, SolveMode::repair) / error(80, SolveMode::repair)) > 2.8);
  for (const std::size_t cells : {20, 80})
    CHECK(error(cells, SolveMode::repair) < 1.05 * error(cells, SolveMode::unlimited));
}

TEST_CASE("Euler repair: the vortices and the shear layer keep their errors, down to M = 1e-7") {
  for (const EulerCase problem : {EulerCase::vortex, EulerCase::moving_vortex, EulerCase::shear_layer}) {
    for (const double mach : {1.0, 0.1, 1e-7}) {
      CAPTURE(mach);
      EulerOptions options = repaired_case(problem, 32, mach);
      if (problem == EulerCase::shear_layer) options.final_time = 4;
      const EulerErrors repaired = solve_euler(options).errors.value();
      const EulerErrors mood = solved_in_mode(options, SolveMode::mood).errors.value();
      CHECK(repaired.density.l1 < 1.05 * mood.density.l1);
      CHECK(repaired.momentum.l1 < 1.05 * mood.momentum.l1);
      CHECK(repaired.momentum.linf < 1.05 * mood.momentum.linf);
    }
  }
}

TEST_CASE("Euler repair: the explosion is 1.3 times nearer than under MOOD, and symmetric") {
  const EulerOptions options = repaired_case(EulerCase::explosion, 100);
  const EulerSummary repaired = solve_euler(options);
  const EulerErrors mood = solved_in_mode(options, SolveMode::mood).errors.value();
  CHECK(1.3 * repaired.errors->density.l1 < mood.density.l1);
  CHECK(repaired.errors->momentum.l1 < mood.momentum.l1);
  CHECK(error_norms(transposed_flow(repaired.flow).w, repaired.flow.w, 1).linf < 1e-11);
}

TEST_CASE("Euler repair: a vortex survives the pulse that removes it under MOOD") {
  for (const StepRule step : {StepRule{StepRule::Kind::acoustic, 0.5}, StepRule{StepRule::Kind::acoustic, 4},
                              StepRule{StepRule::Kind::material, 0.5}}) {
    CAPTURE(step.value);
    EulerOptions options = repaired_case(EulerCase::pulse_vortex, 40, 1e-3);
    options.step = step;
    const auto vorticity_kept = [](const EulerSummary& run) {
      return extent_of(run.flow.values(Field::vorticity)).min /
             extent_of(run.reference.value().values(Field::vorticity)).min;
    };
    CHECK(std::abs(vorticity_kept(solve_euler(options)) - 1) < 0.02);
    CHECK(vorticity_kept(solved_in_mode(options, SolveMode::mood)) < 0.5);
  }
}

TEST_CASE("Euler repair: the pulse's reference is the limit of the runs, at low Mach number only") {
  EulerOptions options = repaired_case(EulerCase::pulse_vortex, 32, 1e-3);
  options.final_time = 0.4e-3;
  const double coarse = solve_euler(options).errors.value().momentum_x.l1;
  options.cells = 96;
  CHECK(solve_euler(options).errors.value().momentum_x.l1 < coarse / 2);
  options.mach = 0.5;
  CHECK(contains(solve_euler(options).no_reference_reason, "up to the Mach number 0.01"));
}

TEST_CASE("Euler repair: damping leaves the net stream of each row, and so adds no shear") {
  const Grid grid{{16}, {16}};
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(-1, 1);
  Flow flow = Flow::at_rest(grid, {1e-9});
  for (std::size_t cell = 0; cell < grid.cells(); ++cell)
    flow.set(cell, 1e-9 * unit(random), unit(random), unit(random));
  const Flow before = flow;
  euler::SoundDamper damper(grid, flow.gas, euler::stencil_of(EulerSpace::third), 1);
  REQUIRE(damper.apply(flow.w, 1e-11, 1e12));
  CHECK(error_norms(flow.plane(1), before.plane(1), 1).linf > 0.01);
  for (std::size_t j = 0; j < grid.y.cells; ++j) {
    const auto stream = [&](const Flow& any) {
      const auto row = any.plane(1).subspan(j * grid.x.cells, grid.x.cells);
      return std::accumulate(row.begin(), row.end(), 0.0);
    };
    CHECK(std::abs(stream(flow) - stream(before)) < 1e-8);
  }
}

TEST_CASE("Euler repair: seeded rough flows are conserved and positive, with the same digits on threads") {
  std::mt19937 random(5);
  std::size_t repaired = 0;
  for (int trial = 0; trial < 90; ++trial) {
    CAPTURE(trial);
    const Boundary boundary = every_boundary.at(trial % 3);
    const Grid grid{{1 + random() % 70, 0, 1, boundary}, {1 + random() % 20, 0, 0.5}};
    const double mach = std::array{1.0, 0.3, 1e-4}.at(random() % 3);
    Flow start = random_jumps(random, grid, mach, std::array{0.0, 0.01, 0.3}.at(random() % 3));
    const bool along_y = random() % 2 == 0;
    if (along_y) start = transposed_flow(start);
    const double dt = 0.1 * std::min(grid.x.spacing(), grid.y.spacing()) * (trial % 2 == 0 ? mach : 1);
    EulerOptions options = repaired_from(start, 12 * dt, {StepRule::Kind::fixed, dt});
    const EulerSummary serial = solve_euler(options);
    REQUIRE(!serial.failure);
    CHECK(serial.density_range.min > 0);
    CHECK(serial.repaired_steps <= serial.levels.front());
    repaired += serial.repaired_steps;
    const auto drift = [&](std::size_t plane) {
      return std::abs(plane_total(serial.flow, plane) - plane_total(start, plane)) / grid.cells();
    };
    if (boundary != Boundary::zero_gradient) CHECK(drift(0) / mach + drift(along_y ? 1 : 2) < 1e-12);
    if (boundary == Boundary::periodic) CHECK(drift(along_y ? 2 : 1) < 1e-12);
    options.threads = 3;
    CHECK(solve_euler(options).flow.w == serial.flow.w);
  }
  CHECK(repaired > 500);
}

TEST_CASE("Euler repair: a step that cannot be kept positive goes to the parachute") {
  EulerOptions options = repaired_case(EulerCase::acoustic_riemann, 60);
  options.density_ratio = 100;
  const EulerSummary repaired = solve_euler(options);
  CHECK(repaired.fallbacks() == 1);
  CHECK(repaired.density_range.min > 0.5);
  CHECK(repaired.errors.value().density.l1 < solved_in_mode(options, SolveMode::mood).errors->density.l1);
}

TEST_CASE("Euler repair: a restart from a file continues to the last bit") {
  for (const EulerCase problem : {EulerCase::shear_riemann, EulerCase::explosion, EulerCase::pulse_vortex}) {
    EulerOptions options = repaired_case(problem, 30, problem == EulerCase::pulse_vortex ? 0.01 : 1);
    options.snapshot_times = {plan_euler(options).final_time / 3};
    std::string saved;
    options.on_snapshot = [&](const Flow& flow) { saved = flow_vtk(flow); };
    const EulerSummary unbroken = solve_euler(options);
    options.snapshot_times.clear();
    options.start = parse_flow_vtk(saved).flow;
    const EulerSummary restarted = solve_euler(options);
    CHECK(restarted.flow.w == unbroken.flow.w);
    CHECK(restarted.errors.value().density.l1 == unbroken.errors.value().density.l1);
  }
}

}  // namespace
}  // namespace tabopt::testing
