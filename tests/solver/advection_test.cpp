#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/advection_model.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/tvd.hpp>

#include "sample_schemes.hpp"
#include "scalar_data.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

/// The most by which one step of many raised the total variation or widened the range.
double worst_growth(const StageForm<double>& form, double lambda, Reconstruction reconstruction) {
  std::mt19937 random(3);
  double worst = 0;
  for (int trial = 0; trial < 390; ++trial) {
    const double mu = std::pow(10.0, trial % 13 - 3);
    AdvectionModel model({.fast_speed = mu / lambda, .reconstruction = reconstruction});
    const State w = random_data(random);
    Stepper stepper(w.size());
    const State& next = stepper.step(model, form, lambda, w);
    const Extent before = extent_of(w);
    const Extent after = extent_of(next);
    REQUIRE(std::isfinite(after.width()));
    worst = std::max(
        {worst, variation_of(next) - variation_of(w), after.max - before.max, before.min - after.min});
  }
  return worst;
}

AdvectionSummary upwind_square(const char* scheme, SolveMode mode, double lambda) {
  return solve_advection(
      {.method = {built_in(scheme), mode}, .lambda = lambda, .space = AdvectionSpace::upwind});
}

AdvectionSummary sine(const char* candidate, double epsilon, std::size_t cells) {
  return solve_advection({.problem = AdvectionCase::sine,
                          .method = {built_in("tvd3-4"), SolveMode::mood, built_in(candidate)},
                          .epsilon = epsilon,
                          .cells = cells,
                          .lambda = 0.5});
}

bool within(double share, double value, double expected) {
  return std::abs(value / expected - 1) <= share;
}

TEST_CASE("no certified blend of the catalogue raises total variation or range, for mu from 1e-3 to 1e9") {
  int certified = 0;
  for (const CatalogueEntry& entry : catalogue()) {
    const Scheme scheme = built_in(entry.name);
    if (scheme.theta.empty() && !scheme.claims.embedded_parachute) continue;
    const std::optional<double> lambda = largest_certified_cfl(scheme);
    if (!lambda) continue;
    ++certified;
    INFO(entry.name);
    CHECK(worst_growth(blend_form(scheme), *lambda, Reconstruction::upwind) < 1e-11);
    CHECK(worst_growth(blend_form(scheme), limited_courant_number * *lambda, Reconstruction::limited) <
          1e-11);
  }
  CHECK(certified >= 5);
}

TEST_CASE("the same search finds growth past the certified step, and in an unlimited pair") {
  const StageForm<double> euler = blend_form(built_in("imex1"));
  CHECK(worst_growth(euler, 1.05, Reconstruction::upwind) > 1e-3);
  CHECK(worst_growth(euler, 1.1 * limited_courant_number, Reconstruction::limited) > 1e-3);
  CHECK(worst_growth(pair_form(built_in("tvd3-4")), 0.5, Reconstruction::upwind) > 1e-3);
}

TEST_CASE("the square wave has the known L1 errors") {
  // MOOD's are from Michel-Dansac and Thomann; between these steps they depend on which steps fall back.
  CHECK(within(0.01, upwind_square("tvd3-4", SolveMode::mood, 0.547).errors.l1, 0.217));
  CHECK(within(0.01, upwind_square("tvd3-4", SolveMode::mood, 0.002).errors.l1, 0.0253));
  CHECK(within(0.01, upwind_square("tvd3-4", SolveMode::mood, 0.0009).errors.l1, 0.0253));
  constexpr std::array lambdas{0.547, 0.25, 0.05, 0.01, 0.002, 0.0009};
  constexpr std::array blend{0.3862, 0.2807, 0.1286, 0.06183, 0.03571, 0.03041};
  constexpr std::array euler{0.4726, 0.3776, 0.1800, 0.08369, 0.04373, 0.03480};
  for (std::size_t k = 0; k < lambdas.size(); ++k) {
    CHECK(within(0.001, upwind_square("tvd3-4", SolveMode::tvd, lambdas[k]).errors.l1, blend[k]));
    CHECK(within(0.001, upwind_square("imex1", SolveMode::tvd, lambdas[k]).errors.l1, euler[k]));
  }
}

TEST_CASE("overshoots and lost height are measured") {
  const AdvectionSummary unlimited = upwind_square("ars233", SolveMode::unlimited, 0.547);
  const double overshoot = unlimited.range.max - 1.001;
  CHECK(within(0.01, overshoot, 0.73e-3));
  CHECK(within(1e-6, unlimited.overshoot_error, unlimited.errors.l1 + 1001 * 2 * overshoot));

  const AdvectionSummary coarse = solve_advection({.method = {built_in("tvd3-4")},
                                                   .epsilon = 1,
                                                   .cells = 20,
                                                   .lambda = 0.1,
                                                   .space = AdvectionSpace::upwind});
  CHECK(coarse.overshoot_error == doctest::Approx(coarse.errors.l1));
  CHECK(within(0.005, coarse.space_time_mean, 0.229));  // Michel-Dansac and Thomann.
  CHECK(within(0.005, coarse.space_time_max, 0.520));
}

TEST_CASE("MOOD is third order on the sine") {
  CHECK(within(0.02, sine("tvd3-4", 1, 100).errors.linf, 7.9e-5));
  CHECK(within(0.02, sine("tvd3-4", 1, 100).errors.linf / sine("tvd3-4", 1, 400).errors.linf, 64));
  CHECK(within(0.02, sine("ars443", 0.1, 400).errors.linf, 4.2e-6));
  CHECK(within(0.02, sine("ars443", 0.1, 400).errors.linf / sine("ars443", 0.1, 1600).errors.linf, 64));
  CHECK(sine("tvd3-4", 0.1, 1600).levels[1] > 0);
}

TEST_CASE("pairs with an implicit first stage or column are second order on the sine") {
  for (const Scheme& scheme : {type_a_pair(), first_column_pair()}) {
    const auto error = [&](std::size_t cells) {
      return solve_advection({AdvectionCase::sine, {scheme, SolveMode::unlimited}, 0.1, cells}).errors.linf;
    };
    CHECK(within(0.05, error(400) / error(800), 4));
  }
}

TEST_CASE("the wave keeps its bounds, its mean and its digits down to epsilon = 1e-9") {
  const auto run = [](double epsilon) {
    return solve_advection({.method = {built_in("tvd3")}, .epsilon = epsilon, .cells = 501});
  };
  for (const double epsilon : {1.0, 1e-3, 1e-9}) {
    const AdvectionSummary summary = run(epsilon);
    CHECK(summary.range.min >= 1 - 2e-14);
    CHECK(summary.range.max <= 1 + epsilon + 2e-14);
    double mean = 0;
    for (const double w : summary.w) mean += (w - 1) / epsilon / 501;
    CHECK(std::abs(mean - 0.5) < 1e-15 / epsilon + 1e-13);
  }
  CHECK(within(1e-6, run(1e-9).errors.l1, run(1e-8).errors.l1));
}

TEST_CASE("the exact cell averages travel with the wave") {
  // At lambda = 1 the explicit upwind step is an exact shift, and here the fast wave is too slow to count.
  const AdvectionSummary shifted = solve_advection(
      {AdvectionCase::square, {built_in("imex1"), SolveMode::tvd}, 1e12, 10, 0.7, 1, AdvectionSpace::upwind});
  CHECK(shifted.steps == 7);
  CHECK(shifted.errors.linf < 1e-10 * 1e12);
}

TEST_CASE("every case has the bounds, the mass and the variation of its definition, at any time") {
  const std::map<std::string_view, std::array<double, 2>> mean_and_variation = {
      {"square", {0.5, 2}},
      {"sine", {0.5, 2}},
      {"box-bump", {0.3 + 0.75 * 0.35 * 3 / 8, 3.5}},
      {"two-boxes", {0.4, 3}}};
  for (const AdvectionCaseInfo& info : advection_cases()) {
    for (const double time : {0.0, 0.137, 0.3}) {
      const AdvectionSummary run = solve_advection({info.problem, {built_in("imex1")}, 1, 997, time});
      const auto [mean, variation] = mean_and_variation.at(info.name);
      INFO(info.name);
      CHECK(std::abs(std::accumulate(run.exact.begin(), run.exact.end(), 0.0) / 997 - 1 - mean) < 1e-12);
      CHECK(variation_of(run.exact) <= variation + 1e-12);
      CHECK(variation_of(run.exact) > variation - 1e-3);
      CHECK(extent_of(run.exact).min >= 1);
      CHECK(extent_of(run.exact).max <= 2);
      CHECK(run.errors.l1 < 0.1);
    }
  }
}

TEST_CASE("a run that blows up stops at its last good state") {
  AdvectionOptions options{.method = {built_in("tvd3"), SolveMode::unlimited},
                           .epsilon = 1,
                           .cells = 50,
                           .final_time = 1e3,
                           .lambda = 9};
  const AdvectionSummary grown = solve_advection(options);
  CHECK(contains(grown.failure.value(), "has blown up: in cell"));
  CHECK(grown.overshoot > 1);
  CHECK(grown.overshoot <= 100);

  options.most_overshoot = std::numeric_limits<double>::infinity();
  const AdvectionSummary overflowed = solve_advection(options);
  CHECK(contains(overflowed.failure.value(), "not finite in cell"));
  CHECK(overflowed.levels[0] == overflowed.steps);
  CHECK(std::isfinite(extent_of(overflowed.w).min));
}

}  // namespace
}  // namespace tabopt::testing
