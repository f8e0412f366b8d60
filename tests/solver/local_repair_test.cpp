#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <doctest/doctest.h>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/advection_model.hpp>
#include <tabopt/solver/profile_file.hpp>
#include <tabopt/solver/repair.hpp>
#include <tabopt/solver/trials.hpp>
#include <tabopt/tableau/error.hpp>

#include "repair/variation_flow.hpp"
#include "scalar_data.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

/// Plateaus of at least two cells, which have no smooth extremum to allow for.
State random_stairs(std::mt19937& random) {
  State w;
  for (unsigned stairs = 2 + random() % 25; stairs > 0; --stairs) {
    w.insert(w.end(), 2 + random() % 6, static_cast<double>(random() % 9) / 8);
  }
  std::rotate(w.begin(), w.begin() + random() % w.size(), w.end());
  return w;
}

TEST_CASE("a cell's bounds are the range of the old state over twice the waves' travel and three cells") {
  std::mt19937 random(4);
  const Extent global{-1, 2};
  for (int trial = 0; trial < 400; ++trial) {
    const State w = random_stairs(random);
    const auto size = std::ssize(w);
    const Ends ends = trial % 3 == 0 ? Ends::closed : Ends::periodic;
    const auto right = static_cast<std::ptrdiff_t>(random() % 12);
    const auto left = static_cast<std::ptrdiff_t>(trial % 2 == 0 ? 0 : random() % 5);
    RepairDetector detector({global, 1e9, ends}, w.size());
    detector.begin_step(w, {-static_cast<double>(left), static_cast<double>(right)});
    for (std::ptrdiff_t j = 0; j < size; ++j) {
      Extent range{w[j], w[j]};
      for (std::ptrdiff_t k = j - 2 * right - 3; k <= j + 2 * left + 3; ++k) {
        const double value = w[(k + 20 * size) % size];
        range.include(ends == Ends::closed && (k < 0 || k >= size) ? global : Extent{value, value});
      }
      const auto passes = [&](double value) {
        State candidate = w;
        candidate[j] = value;
        return detector.accepts(w, candidate);
      };
      INFO("trial ", trial, ", cell ", j);
      REQUIRE((passes(range.min) && passes(range.max)));
      REQUIRE((!passes(range.min - 1e-9) && !passes(range.max + 1e-9)));
    }
  }
}

State flowed(State w, double limit, Ends ends) {
  VariationFlow(w.size(), ends).lower_variation(w, limit);
  return w;
}

TEST_CASE("variation flow moves a plateau at an extremum at 2 over its width, and no other cell") {
  // By time 0.1 the variation of 10 has fallen by 0.1 (4/4 + 4/2 + 4/1 + 4/5).
  const State w = flowed({4, 4, 4, 4, 2, 1, 1, 2, 0, 0, 0, 0, 0, 3}, 10 - 0.78, Ends::periodic);
  const State expected{3.95, 3.95, 3.95, 3.95, 2, 1.1, 1.1, 1.8, 0.04, 0.04, 0.04, 0.04, 0.04, 3};
  CHECK(error_norms(w, expected, 1).linf < 1e-14);
  CHECK(error_norms(flowed({3, 3, 2, 0}, 2.7, Ends::closed), State{2.9, 2.9, 2, 0.2}, 1).linf < 1e-14);
}

TEST_CASE("variation flow ends at the limit, and keeps the mass and the range") {
  std::mt19937 random(5);
  for (int trial = 0; trial < 3000; ++trial) {
    const State before =
        trial % 4 == 0 ? random_stairs(random) : random_data(random, trial % 50 == 1 ? 3000 : 30);
    const Ends ends = trial % 3 == 0 ? Ends::closed : Ends::periodic;
    const double limit = total_variation(before, ends) * static_cast<double>(random() % 100) / 100;
    if (extent_of(before).width() == 0) continue;
    const State w = flowed(before, limit, ends);
    INFO(trial);
    CHECK(std::abs(total_variation(w, ends) - limit) < 1e-11);
    CHECK(std::abs(mean_of(w) - mean_of(before)) < 1e-13 * std::max(1.0, extent_of(before).width()));
    CHECK(extent_of(w).min >= extent_of(before).min - 1e-14);
    CHECK(extent_of(w).max <= extent_of(before).max + 1e-14);
  }
}

TEST_CASE("the local repair refuses a state or speeds that it was not made for") {
  RepairDetector detector({{0, 1}, 2}, 3);
  CHECK_THROWS_AS(detector.begin_step(State(4), {0, 1}), std::invalid_argument);
  CHECK_THROWS_AS(detector.begin_step(State(3), {0, std::nan("")}), std::invalid_argument);
}

study::Trial at_400_solves(AdvectionOptions options, const Method& method, std::size_t cells) {
  options.method = method;
  return study::run_trial(options, {.cells = cells, .solves = 400});
}

TEST_CASE("a jump within the bounds gains as much as one from bound to bound") {
  for (const char* name : {"ars343", "ssp3-433"}) {
    const Method method{built_in(name), SolveMode::repair};
    const study::Trial one =
        at_400_solves({.problem = AdvectionCase::square, .method = method}, method, 4000);
    const study::Trial two =
        at_400_solves({.problem = AdvectionCase::two_boxes, .method = method}, method, 4000);
    CHECK(two.run.fallbacks() == 0);
    // The error is that of the jumps, whose heights add up to 3 against 2.
    CHECK(two.errors.at(0).l1 / one.errors.at(0).l1 == doctest::Approx(1.5).epsilon(0.01));
  }
}

TEST_CASE("a pair that is unstable at its step is handed to the parachute, and not turned into stairs") {
  const auto run = [](SolveMode mode) {
    return solve_advection({.problem = AdvectionCase::sine,
                            .method = {built_in("found-own-l-5"), mode},
                            .space = AdvectionSpace::upwind});
  };
  const AdvectionSummary repaired = run(SolveMode::repair);
  CHECK(run(SolveMode::unlimited).failure);
  CHECK(repaired.fallbacks() > repaired.steps / 10);
  CHECK(repaired.errors.l1 < 1.05 * run(SolveMode::tvd).errors.l1);  // Stairs would have 1.36 times it.
}

TEST_CASE("a profile of a built-in wave's averages runs as that wave, in its own units") {
  AdvectionOptions options{AdvectionCase::two_boxes, {built_in("ars343"), SolveMode::repair}, 1e-3, 500, 0};
  const std::vector<double> start = solve_advection(options).w;
  options.final_time = 1;
  options = study::with_steps(options, 40);
  const AdvectionSummary wave = solve_advection(options);
  options.problem = AdvectionCase::profile;
  options.cells.reset();
  for (const double w : start) options.profile.push_back(-7 + 5e3 * (w - 1));
  const AdvectionSummary profile = solve_advection(options);
  CHECK(profile.errors.l1 == doctest::Approx(5e3 * wave.errors.l1).epsilon(1e-8));
  CHECK(error_norms(profile.exact, options.profile, 1).linf < 1e-14);
  for (std::size_t j = 0; j < wave.w.size(); ++j)
    CHECK(std::abs(-7 + 5e3 * (wave.w[j] - 1) - profile.w[j]) < 1e-8);
}

TEST_CASE("a profile is constant in its cells, on another grid and at another time") {
  AdvectionOptions options{
      .problem = AdvectionCase::profile, .method = {built_in("tvd3-4")}, .cells = 2, .final_time = 0};
  options.profile = {6, 0, 3};
  CHECK(error_norms(solve_advection(options).w, State{4, 2}, 1).linf < 1e-14);
  options.cells.reset();
  options.final_time = 0.5;
  CHECK(error_norms(solve_advection(options).exact, State{1.5, 4.5, 3}, 1).linf < 1e-14);
  options.profile = {2, 2};
  CHECK(solve_advection(options).w == options.profile);
  for (const State& bad : {State{}, State{0, std::nan("")}, State{-1e308, 1e308}}) {
    options.profile = bad;
    CHECK_THROWS_AS(solve_advection(options), InputError);
  }
}

TEST_CASE("on random profiles the repair keeps bounds, mass and variation, with less error than MOOD3(4)") {
  std::mt19937 random(6);
  std::uniform_real_distribution uniform(0.0, 1.0);
  for (int trial = 0; trial < 8; ++trial) {
    State w(1000);
    // Boxes, ramps and bumps that may overlap.
    for (int feature = 0; feature < 4; ++feature) {
      const std::size_t first = random() % w.size();
      const std::size_t width = 80 + random() % 300;
      const double height = 2 * uniform(random) - 1;
      const unsigned kind = random() % 3;
      for (std::size_t k = 0; k < width; ++k) {
        const double x = static_cast<double>(k) / static_cast<double>(width);
        w[(first + k) % w.size()] += height * std::array{1.0, x, std::sin(std::numbers::pi * x)}[kind];
      }
    }
    const AdvectionOptions options{.problem = AdvectionCase::profile, .method = {}, .profile = w};
    const study::Trial ours = at_400_solves(options, {built_in("ssp3-433"), SolveMode::repair}, w.size());
    const study::Trial paper = at_400_solves(options, {built_in("tvd3-4")}, w.size());
    const State& end = ours.profile.values;
    INFO(trial);
    CHECK(ours.run.fallbacks() == 0);
    CHECK(ours.overshoot == 0);
    CHECK(std::abs(mean_of(end) - mean_of(w)) < 1e-12);
    CHECK(variation_of(end) <= variation_of(w) + 1e-9);
    CHECK(paper.errors.at(0).l1 > 2 * ours.errors.at(0).l1);
  }
}

TEST_CASE("a profile is read from its column, in the order of x") {
  const TemporaryFolder folder;
  const auto read = [&](const std::string& text) { return read_profile(folder.write("wave.csv", text)); };
  for (const char* text :
       {"w\n1\n0.5\n2\n", "1\n0.5\n2\n", "x,w,exact\n0,1,9\n1,0.5,9\n2,2,9\n", "w;x\n2;0,3\n1;0,1\n0,5;0,2\n",
        ",w\n0,1\n1,0.5\n2,2\n", "W (m)\r\n1\r\n0,5\r\n2\r\n"}) {
    INFO(text);
    CHECK(read(text) == State{1, 0.5, 2});
  }
  const auto refuses = [&](const std::string& text, const char* cause) {
    INFO(text);
    CHECK_THROWS_WITH_AS(read(text), doctest::Contains(cause), InputError);
  };
  refuses("x,w\n0,1\n1,nan\n", "wave.csv: line 3: w is 'nan'");
  refuses("x,w\n0,1\n1,1\n2,1\n4,1\n", "off the uniform grid");
  refuses("x,w\n0,1\n0,2\n1,1\n", "line 3: the same x as on line 2");
  refuses("w\n1\n\n2\n", "line 3: w is missing");
  refuses("w\nn/a\n1\n2\n", "line 2: w is 'n/a'");
  refuses("x,u\n0,1\n1,2\n", "names w");
  refuses("0,1\n1,1\n2,0\n", "header");
}

}  // namespace
}  // namespace tabopt::testing
