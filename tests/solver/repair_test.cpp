#include <algorithm>
#include <numeric>

#include <doctest/doctest.h>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/advection_model.hpp>
#include <tabopt/solver/cyclic.hpp>
#include <tabopt/solver/repair.hpp>
#include <tabopt/solver/trials.hpp>

#include "scalar_data.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

/// The definition: cells hand their excess to their neighbours, one at a time, until none is left.
State toppled(State w, Extent bounds, Ends ends) {
  const std::size_t n = w.size();
  const bool closed = ends == Ends::closed;
  for (const double sign : {1.0, -1.0}) {
    const double bound = sign > 0 ? bounds.max : bounds.min;
    for (bool moved = true; std::exchange(moved, false);) {
      for (std::size_t j = 0; j < n; ++j) {
        const double excess = w[j] - bound;
        if (sign * excess < 1e-12) continue;
        moved = true;
        w[j] = bound;
        w[closed && j == 0 ? j : (j + n - 1) % n] += excess / 2;
        w[closed && j + 1 == n ? j : (j + 1) % n] += excess / 2;
      }
    }
  }
  return w;
}

Extent bounds_around(double mean, std::mt19937& random) {
  std::uniform_real_distribution room(0.01, 0.6);
  return {mean - room(random), mean + room(random)};
}

TEST_CASE("the repair is the limit of handing excess to both neighbours") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 600; ++trial) {
    State w = random_data(random, trial % 50 == 0 ? 60 : 16);
    const Ends ends = trial % 3 == 0 ? Ends::closed : Ends::periodic;
    const Extent bounds = bounds_around(mean_of(w), random);
    const State expected = toppled(w, bounds, ends);
    REQUIRE(BoundsRepair(bounds, w.size(), ends).apply(w));
    INFO(trial);
    CHECK(error_norms(w, expected, 1).linf < 1e-9);
  }
}

TEST_CASE("an overshoot on a long plateau goes to its two ends by the lever rule") {
  for (const std::size_t shift : {0, 37, 300, 700, 999}) {
    for (const std::size_t place : {105, 400, 890}) {
      State w(1000);
      std::fill(w.begin() + 101, w.begin() + 900, 1.0);
      State expected = w;
      w[place] += 0.8;
      w[500] -= 1e-4;
      expected[900] = (0.8 * static_cast<double>(place - 100) - 1e-4 * 400) / 800;
      expected[100] = 0.8 - 1e-4 - expected[900];
      std::rotate(w.begin(), w.begin() + shift, w.end());
      std::rotate(expected.begin(), expected.begin() + shift, expected.end());
      REQUIRE(BoundsRepair({0, 1}, w.size()).apply(w));
      CHECK(error_norms(w, expected, 1).linf < 1e-13);
    }
  }
}

TEST_CASE("the repair keeps the mass, and raises neither the variation nor the L1 error") {
  std::mt19937 random(2);
  for (int trial = 0; trial < 1000; ++trial) {
    const State before = random_data(random, 2000);
    const Extent bounds = bounds_around(mean_of(before), random);
    State w = before;
    REQUIRE(BoundsRepair(bounds, w.size()).apply(w));
    State exact = before;
    for (double& value : exact) value = std::clamp(value + std::sin(random()) / 4, bounds.min, bounds.max);
    INFO(trial);
    CHECK(extent_of(w).min >= bounds.min);
    CHECK(extent_of(w).max <= bounds.max);
    CHECK(std::abs(mean_of(w) - mean_of(before)) < 1e-12);
    CHECK(total_variation(w) == doctest::Approx(variation_of(w)).epsilon(1e-12));
    CHECK(variation_of(w) <= variation_of(before) + 1e-11);
    CHECK(error_norms(w, exact, 1).l1 <= error_norms(before, exact, 1).l1 + 1e-10);
  }
}

TEST_CASE("the repair refuses what has no repair") {
  for (const Ends ends : {Ends::periodic, Ends::closed}) {
    for (State w : {State{2}, State{1.5, 0.6}, State{0, 3, 0.5, 1, 1}, State{-1, 0.2, 0.1}}) {
      CHECK(!BoundsRepair({0, 1}, w.size(), ends).apply(w));
    }
    State full{3, 0, 0, 1};
    CHECK(BoundsRepair({0, 1}, 4, ends).apply(full));
    CHECK(full == State(4, 1));
  }
  RepairDetector detector({{0, 1}, 2}, 3);
  for (State w : {State{0, std::nan(""), 1}, State{1e9, -1e9, 1}}) {
    CHECK(!detector.accepts(w, w));
    CHECK(!detector.repair(w));
  }
  State too_long(4);
  CHECK_THROWS_AS((void)BoundsRepair({0, 1}, 3).apply(too_long), std::invalid_argument);
}

TEST_CASE("under repair, random data keep their bounds, mass and variation for mu from 1e-3 to 1e9") {
  bool local = false;
  SUBCASE("global bounds") {}
  SUBCASE("local bounds") {
    local = true;
  }
  std::mt19937 random(3);
  std::size_t repaired = 0;
  std::size_t rejected = 0;
  for (const Scheme& scheme : {built_in("found-lowmach-4"), built_in("tvd3"), own_parachute_pair()}) {
    const MethodPlan plan = plan_method({scheme});
    for (int trial = 0; trial < 260; ++trial) {
      const bool third = trial % 2 == 1;
      const double lambda = plan.certified_lambda.value() * (third ? limited_courant_number : 1);
      AdvectionModel::Parameters space{.fast_speed = std::pow(10.0, trial % 13 - 3) / lambda};
      if (third) space.reconstruction = Reconstruction::limited;
      AdvectionModel parachute(space);
      space.differences = Differences::centred;
      AdvectionModel centred(space);
      State w = random_data(random, 80);
      const State start = w;
      const Extent bounds = extent_of(w);
      Cascade cascade({{plan.candidate, third ? &centred : &parachute}, {plan.parachute, &parachute}},
                      w.size());
      RepairDetector detector({bounds, total_variation(w)}, w.size());
      double worst = 0;
      for (int step = 0; step < 12; ++step) {
        if (local) detector.begin_step(w, {0, lambda * (space.slow_speed + space.fast_speed)});
        cascade.advance(w, lambda, detector);
        worst = std::max({worst, bounds.min - extent_of(w).min, extent_of(w).max - bounds.max,
                          std::abs(mean_of(w) - mean_of(start)), variation_of(w) - variation_of(start)});
      }
      INFO(scheme.name, ", trial ", trial);
      CHECK(worst < 1e-12);
      repaired += cascade.repairs();
      rejected += cascade.counts()[1];
    }
  }
  CHECK(repaired > 100);
  // The flow mends the variation for which global bounds need the parachute.
  CHECK((local ? rejected < repaired / 10 : rejected > 100));
}

double error_at(AdvectionCase problem, const Method& method, AdvectionSpace space, std::size_t cells,
                std::size_t solves) {
  const study::Trial trial =
      study::run_trial(AdvectionOptions{.problem = problem, .method = method, .space = space},
                       {.cells = cells, .solves = solves});
  CHECK(trial.overshoot == 0);
  CHECK(trial.run.implicit_solves <= solves);
  CHECK(trial.run.implicit_solves >= solves - 7);
  return trial.errors.at(0).l1;
}

TEST_CASE("at equal work an L-stable pair under repair beats MOOD3(4)") {
  const Method ours{built_in("found-lowmach-4"), SolveMode::repair};
  const Method paper{built_in("tvd3-4")};
  CHECK(error_at(AdvectionCase::square, ours, AdvectionSpace::upwind, 4000, 400) < 0.037);
  for (const AdvectionCase problem : {AdvectionCase::square, AdvectionCase::box_bump}) {
    for (const AdvectionSpace space : {AdvectionSpace::upwind, AdvectionSpace::third}) {
      for (const std::size_t scale : {1, 2}) {
        CHECK(error_at(problem, paper, space, 4000 * scale, 400 * scale) >
              1.6 * error_at(problem, ours, space, 4000 * scale, 400 * scale));
      }
    }
  }
}

TEST_CASE("the sine stays third order under repair") {
  for (const double epsilon : {1.0, 0.1}) {
    const auto error = [&](std::size_t cells) {
      const AdvectionSummary run = solve_advection(
          {AdvectionCase::sine, {built_in("found-lowmach-4"), SolveMode::repair}, epsilon, cells});
      CHECK(run.fallbacks() == 0);
      return run.errors.linf;
    };
    CHECK(std::abs(std::log2(error(400) / error(800)) - 3) < 0.1);
  }
}

/// w_t + (w^2 / 2)_x + c w_x = 0 with centred differences in the fast term, which ring at a shock in every
/// step.
class Burgers final : public ImexModel {
 public:
  static constexpr double fast_speed = 5;

  Burgers(double dx, Differences differences) : dx_(dx), fast_({dx, 0, fast_speed, {}, differences}) {}

  void explicit_term(std::span<const double> w, std::span<double> out) override {
    for (std::size_t j = 0; j < w.size(); ++j) {
      const double behind = j > 0 ? w[j - 1] : w.back();
      out[j] = (behind * behind - w[j] * w[j]) / (2 * dx_);
    }
  }
  void implicit_term(std::span<const double> w, std::span<double> out) override {
    fast_.implicit_term(w, out);
  }
  void solve(double t, std::span<const double> r, std::span<double> w) override { fast_.solve(t, r, w); }

 private:
  double dx_;
  AdvectionModel fast_;
};

TEST_CASE("a shock that is repaired in every step converges to its place") {
  bool local = false;
  SUBCASE("global bounds") {}
  SUBCASE("local bounds") {
    local = true;
  }
  const MethodPlan plan = plan_method({built_in("found-lowmach-4")});
  for (const std::size_t cells : {200, 800, 3200}) {
    const double dx = 1 / static_cast<double>(cells);
    State w(cells);
    std::fill(w.begin() + cells / 5, w.begin() + 3 * cells / 5, 1.0);
    Burgers centred(dx, Differences::centred);
    Burgers upwind(dx, Differences::upwind);
    Cascade cascade({{plan.candidate, &centred}, {plan.parachute, &upwind}}, cells);
    RepairDetector detector({{0, 1}, 2}, cells);
    const std::size_t steps = 2 * cells / 5;  // To time 0.2, when the fast wave has gone once round.
    for (std::size_t step = 0; step < steps; ++step) {
      if (local) detector.begin_step(w, {0, (1 + Burgers::fast_speed) / 2});
      cascade.advance(w, dx / 2, detector);
    }
    CHECK(cascade.repairs() > 0.8 * steps);
    // At the speed 1/2 the shock has gone from 0.6 to 0.7.
    const double shock = 0.5 + dx * std::accumulate(w.begin() + cells / 2, w.begin() + 9 * cells / 10, 0.0);
    CHECK(std::abs(shock - 0.7) < dx / 2);
  }
}

}  // namespace
}  // namespace tabopt::testing
