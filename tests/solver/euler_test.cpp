#include <cmath>
#include <numeric>

#include <doctest/doctest.h>

#include <tabopt/solver/euler.hpp>

#include "euler/references/references.hpp"
#include "sample_schemes.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

EulerOptions options_for(EulerCase problem, std::size_t cells, double mach = 1) {
  return {.problem = problem, .method = {built_in("tvd3-4")}, .cells = cells, .mach = mach};
}

EulerErrors errors_of(const EulerOptions& options) {
  return solve_euler(options).errors.value();
}

double sum_of(const Flow& flow, std::size_t plane) {
  return std::accumulate(flow.plane(plane).begin(), flow.plane(plane).end(), 0.0);
}

Flow start_of(EulerOptions options) {
  options.final_time = 0;
  options.reference = false;
  return solve_euler(options).flow;
}

bool within(double share, double value, double expected) {
  return std::abs(value / expected - 1) <= share;
}

double peak_behind_shock(const Flow& flow) {
  const std::vector<double> density = flow.values(Field::density);
  const Axis& axis = flow.grid.x;
  double peak = 0;
  for (std::size_t cell = 0; cell < density.size(); ++cell) {
    if (std::hypot(axis.centre(cell % axis.cells), axis.centre(cell / axis.cells)) > 0.25)
      peak = std::max(peak, density[cell]);
  }
  return peak;
}

TEST_CASE("IMEX1 gives the published errors on the vortex") {
  // Michel-Dansac and Thomann, whose table holds maximum norms.
  for (const auto& [cells, mach, density, momentum] :
       {std::tuple{32, 1.0, 9.334e-2, 0.1920}, {64, 1.0, 7.893e-2, 0.1375}, {32, 1e-2, 1.144e-5, 0.3030}}) {
    EulerOptions options = options_for(EulerCase::vortex, cells, mach);
    options.method = {built_in("imex1"), SolveMode::tvd};
    const EulerErrors errors = errors_of(options);
    CHECK(within(0.005, errors.density.linf, density));
    CHECK(within(0.005, errors.momentum.linf, momentum));
  }
}

TEST_CASE("the steady vortex is third order at any Mach number, and fifth on request") {
  for (const double mach : {1.0, 1e-5}) {
    const double fine = errors_of(options_for(EulerCase::vortex, 128, mach)).momentum.linf;
    CHECK(fine < 2e-4);
    CHECK(std::log2(errors_of(options_for(EulerCase::vortex, 64, mach)).momentum.linf / fine) > 2.9);
  }
  const auto fifth = [](std::size_t cells) {
    EulerOptions options = options_for(EulerCase::vortex, cells, 1e-2);
    options.space = EulerSpace::fifth;
    return errors_of(options).momentum.linf;
  };
  CHECK(std::log2(fifth(32) / fifth(64)) > 4.7);
}

TEST_CASE("the moving vortex is third order in time too") {
  const auto error = [](std::size_t cells) {
    return errors_of(options_for(EulerCase::moving_vortex, cells, 1e-2)).momentum.linf;
  };
  CHECK(std::log2(error(64) / error(128)) > 2.8);
}

TEST_CASE("a found L-stable pair takes every step of the moving vortex itself, at third order") {
  const auto error = [](std::size_t cells) {
    EulerOptions options = options_for(EulerCase::moving_vortex, cells, 1e-2);
    options.method = {built_in("found-lowmach-4")};
    const EulerSummary summary = solve_euler(options);
    CHECK(summary.plan.method.candidate_name == options.method.scheme.name);
    CHECK(summary.levels[0] == summary.steps);
    return summary.errors.value().momentum.linf;
  };
  CHECK(std::log2(error(64) / error(128)) > 2.8);
}

TEST_CASE("other candidates and boundaries keep the vortex at low Mach number") {
  EulerOptions options = options_for(EulerCase::vortex, 32, 1e-7);
  const double usual = errors_of(options).momentum.linf;
  for (const Scheme& candidate :
       {built_in("tvd3-4"), built_in("ars233"), type_a_pair(), first_column_pair()}) {
    INFO(candidate.name);
    options.method.candidate = candidate;
    const EulerSummary summary = solve_euler(options);
    CHECK(within(0.02, summary.errors->momentum.linf, usual));
    CHECK(summary.levels[summary.plan.method.candidate_is_a_stable ? 0 : 1] == summary.steps);
  }
  options.method.candidate.reset();
  options.boundary_x = options.boundary_y = Boundary::wall;
  CHECK(within(0.02, errors_of(options).momentum.linf, usual));
}

TEST_CASE("the shear layer's density deviates as 2.97 M^2, but the literal detector destroys the flow") {
  for (const double mach : {1e-1, 1e-4, 1e-7}) {
    EulerOptions options = options_for(EulerCase::shear_layer, 25, mach);
    options.reference = false;
    const EulerSummary summary = solve_euler(options);
    CHECK(within(0.1, density_deviation(summary.flow), 2.97 * mach * mach));
    CHECK(summary.levels[2] == 0);
  }
  EulerOptions literal = options_for(EulerCase::shear_layer, 25, 1e-4);
  literal.reference = false;
  literal.detector = EulerDetector::literal;
  literal.method.candidate = built_in("tvd3-4");
  CHECK(extent_of(solve_euler(literal).flow.values(Field::momentum)).max < 0.01);
}

TEST_CASE("the shear layer converges to its incompressible limit") {
  const auto errors = [](std::size_t cells) {
    EulerOptions options = options_for(EulerCase::shear_layer, cells, 1e-4);
    options.final_time = 2;
    return errors_of(options);
  };
  const EulerErrors coarse = errors(60);
  const EulerErrors fine = errors(120);
  CHECK(fine.momentum_x.l2 < coarse.momentum_x.l2 / 5);
  CHECK(fine.density.l2 < coarse.density.l2 / 5);
}

TEST_CASE("the incompressible reference holds the Taylor-Green flow and its pressure") {
  const Axis side{10, 0, 2 * M_PI};
  const auto velocity = [](double x, double y) {
    return std::array{std::sin(x) * std::cos(y), -std::cos(x) * std::sin(y)};
  };
  const Flow flow = euler::incompressible_flow({side, side}, {0.01, 1, 2}, velocity, 0.5).value();
  const double x = side.centre(3);
  const double y = side.centre(1);
  CHECK(within(1e-10, flow.values(Field::velocity_y)[13], velocity(x, y)[1]));
  CHECK(within(1e-10, flow.w[13], 1e-4 * 2 * (std::cos(2 * x) + std::cos(2 * y)) / 4));
}

TEST_CASE("the exact Riemann solution has the known star state") {
  const Grid grid{{2000, 0, 2}, {1, 0, 1}};
  for (const auto& [mach, density, u, shock] :
       {std::tuple{1.0, 1.429397, 0.441537, 1.469809}, {1e-2, 1.000049999, 5.915843e-3, 118.32515}}) {
    const double time = 0.3 * mach;
    const Flow flow = euler::riemann_flow(grid, {mach, 1.4, 1}, {1, mach * mach, 0, 2, 1}, time);
    CHECK(within(2e-5, flow.w[1000], density - 1));
    CHECK(within(2e-6, flow.values(Field::velocity_x)[1000], u));
    const auto front = static_cast<std::size_t>(1000 * (1 + shock * time));
    CHECK(within(1e-6, flow.w[front - 1], flow.w[1000]));
    CHECK(std::abs(flow.w[front + 1]) < 1e-12);
    CHECK(within(1e-12, sum_of(flow, 0), 1000 * mach * mach));
  }
}

TEST_CASE("the Riemann problems are accurate and nearly monotone") {
  struct Row {
    EulerCase problem;
    double mach;
    std::optional<StepRule> step;
    double error;  ///< Of an independent implementation, over M^2.
  };
  const std::vector<Row> rows = {
      {EulerCase::acoustic_riemann, 1, {}, 0.0269},
      {EulerCase::acoustic_riemann, 1e-2, {}, 0.0316},
      {EulerCase::acoustic_riemann, 1e-7, {}, 0.0316},
      {EulerCase::shear_riemann, 1, {}, 0.0216},
      {EulerCase::shear_riemann, 1e-2, {}, 0.0315},
      {EulerCase::acoustic_riemann, 1e-2, StepRule{}, 0.207},
      {EulerCase::shear_riemann, 1e-2, StepRule{StepRule::Kind::material, 0.1}, 0.101}};
  for (const Row& row : rows) {
    CAPTURE(row.error);
    EulerOptions options = options_for(row.problem, 100, row.mach);
    options.step = row.step;
    const EulerSummary summary = solve_euler(options);
    CHECK(within(0.1, summary.errors->density.l1, row.error * row.mach * row.mach));
    CHECK(density_variation(summary.flow) < 1.1 * density_variation(summary.reference.value()));
  }
}

TEST_CASE(
    "the explosion keeps mass, momentum and symmetry, and the local test removes most of its overshoot") {
  EulerOptions options = options_for(EulerCase::explosion, 100);
  const EulerSummary local = solve_euler(options);
  CHECK(local.errors->density.l1 < 0.0108);
  CHECK(local.errors->momentum.l1 < 0.0129);
  CHECK(std::abs(sum_of(local.flow, 0) - sum_of(start_of(options), 0)) < 1e-10);
  CHECK(std::abs(sum_of(local.flow, 1)) + std::abs(sum_of(local.flow, 2)) < 1e-10);
  double asymmetry = 0;
  for (std::size_t j = 0; j < 100; ++j) {
    for (std::size_t i = 0; i < 100; ++i) {
      const double here = local.flow.w[100 * j + i];
      asymmetry = std::max({asymmetry, std::abs(here - local.flow.w[100 * i + j]),
                            std::abs(here - local.flow.w[100 * j + 99 - i])});
    }
  }
  CHECK(asymmetry < 1e-12);

  const double exact = peak_behind_shock(local.reference.value());
  CHECK(within(0.002, exact, 1.317));
  options.detector = EulerDetector::global;
  options.reference = false;
  CHECK(peak_behind_shock(local.flow) - exact < (peak_behind_shock(solve_euler(options).flow) - exact) / 2);
}

TEST_CASE("every level conserves mass and momentum in a periodic flow at low Mach number") {
  for (const SolveMode mode : {SolveMode::mood, SolveMode::tvd}) {
    EulerOptions options = options_for(EulerCase::moving_vortex, 21, 1e-5);
    options.method.mode = mode;
    const Flow start = start_of(options);
    const Flow end = solve_euler(options).flow;
    for (std::size_t plane = 0; plane < 3; ++plane)
      CHECK(within(1e-12, sum_of(end, plane), sum_of(start, plane)));
  }
}

TEST_CASE("a 100:1 jump stays positive, and walls keep its mass") {
  for (const EulerCase problem : {EulerCase::explosion, EulerCase::acoustic_riemann}) {
    EulerOptions options = options_for(problem, 41);
    options.density_ratio = 100;
    options.boundary_x = options.boundary_y = Boundary::wall;
    options.reference = false;
    const EulerSummary summary = solve_euler(options);
    CHECK(!summary.failure);
    CHECK(summary.density_range.min > 0.1);
    CHECK(std::abs(sum_of(summary.flow, 0) - sum_of(start_of(options), 0)) < 1e-9);
  }
}

TEST_CASE("a uniform stream passes through open boundaries, and a gas at rest takes one step") {
  for (const double mach : {1.0, 1e-3, 1e-7}) {
    CAPTURE(mach);
    Flow stream =
        Flow::at_rest({{20, 0, 1, Boundary::zero_gradient}, {15, 0, 1, Boundary::zero_gradient}}, {mach});
    EulerOptions options{
        .problem = EulerCase::custom, .method = {built_in("tvd3")}, .final_time = 1, .start = stream};
    CHECK(solve_euler(options).steps == 1);
    for (std::size_t cell = 0; cell < stream.grid.cells(); ++cell) stream.set(cell, 0, 1, 0.5);
    options.start = stream;
    CHECK(error_norms(solve_euler(options).flow.w, stream.w, 1).linf < 1e-12);
  }
}

TEST_CASE("no digit depends on the number of threads") {
  for (const Boundary boundary : {Boundary::periodic, Boundary::wall, Boundary::zero_gradient}) {
    EulerOptions options = options_for(EulerCase::explosion, 24);
    options.cells_y = 70;
    options.final_time = 0.04;
    options.boundary_x = options.boundary_y = boundary;
    options.reference = false;
    const EulerSummary serial = solve_euler(options);
    options.threads = 3;
    CHECK(solve_euler(options).flow.w == serial.flow.w);
  }
}

TEST_CASE("a run that breaks down names the step and the cell, and returns the state before") {
  EulerOptions options = options_for(EulerCase::explosion, 20);
  options.method.mode = SolveMode::unlimited;
  options.density_ratio = 100;
  options.step = {StepRule::Kind::fixed, 0.004};
  const EulerSummary broken = solve_euler(options);
  CHECK(contains(broken.failure.value(), "step " + std::to_string(broken.steps + 1)));
  CHECK(contains(broken.failure.value(), "in cell ("));
  options.final_time = broken.time;
  CHECK(error_norms(solve_euler(options).flow.w, broken.flow.w, 1).l1 < 1e-8);
}

TEST_CASE("nonsense is refused with its cause") {
  const auto refusal = [](const auto& change) {
    EulerOptions options = options_for(EulerCase::vortex, 16);
    change(options);
    return input_error_of([&] { plan_euler(options); });
  };
  CHECK(contains(refusal([](EulerOptions& o) { o.mach = -1; }), "Mach number must be positive"));
  CHECK(contains(refusal([](EulerOptions& o) { o.mach = 3; }), "below 2.828"));
  CHECK(contains(refusal([](EulerOptions& o) { o.cells = 0; }), "cells must be positive"));
  CHECK(contains(refusal([](EulerOptions& o) { o.cells = std::size_t{1} << 32; }), "GB of memory"));
  CHECK(contains(refusal([](EulerOptions& o) { o.gamma = 0.5; }), "gamma"));
  CHECK(contains(refusal([](EulerOptions& o) { o.xi = 2; }), "xi"));
  CHECK(contains(refusal([](EulerOptions& o) { o.step = {StepRule::Kind::fixed, 0}; }), "time step"));
  CHECK(contains(refusal([](EulerOptions& o) { o.snapshot_times = {5}; }), "snapshot"));
  CHECK(contains(refusal([](EulerOptions& o) { o.density_ratio = 2; }), "density ratio"));
  CHECK(contains(refusal([](EulerOptions& o) { o.problem = EulerCase::custom; }), "needs a state"));
}

}  // namespace
}  // namespace tabopt::testing
