#include <cmath>
#include <numbers>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/error.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

State final_state(const char* scheme, const OdeProblem& problem, const OdeStepping& stepping) {
  const OdeSummary run = integrate(built_in(scheme), problem, stepping);
  INFO(std::string(scheme), ": ", run.failure.value_or(""));
  REQUIRE(!run.failure);
  return run.y;
}

TEST_CASE("newton: a small unknown is solved for beside any large one") {
  for (const double large : {1.0, 1e6, 1e12, 1e30, 1e150}) {
    for (const double rate : {1.0, 1e6, 1e20}) {
      const OdeProblem problem{.f_implicit = [=](double, auto y, auto out) { out[1] = -rate * y[1] * y[1]; },
                               .initial = {large, 1}};
      INFO(large, ", ", rate);
      // The root of y + rate y^2 = 1.
      CHECK(final_state("imex1", problem, {.steps = 1})[1] * (1 + std::sqrt(1 + 4 * rate)) / 2 ==
            doctest::Approx(1).epsilon(1e-13));
    }
  }
}

TEST_CASE("newton: a stage that has no solution fails, however small its unknown") {
  const OdeProblem problem{.f_implicit = [](double, auto y, auto out) { out[1] = y[1] * y[1]; },
                           .initial = {1e30, 1}};
  CHECK(contains(integrate(built_in("imex1"), problem, {.steps = 1}).failure.value(), "Newton"));
}

/// Robertson's reactions, with each species in its own unit.
OdeProblem robertson_in(const State& unit, double final_time) {
  return {.f_implicit =
              [unit](double, auto w, auto out) {
                const double slow = 0.04 * w[0] / unit[0] - 1e4 * (w[1] / unit[1]) * (w[2] / unit[2]);
                const double fast = 3e7 * (w[1] / unit[1]) * (w[1] / unit[1]);
                out[0] = -slow * unit[0];
                out[1] = (slow - fast) * unit[1];
                out[2] = fast * unit[2];
              },
          .initial = {unit[0], 0, 0},
          .final_time = final_time};
}

TEST_CASE("newton: a run does not depend on the units of its unknowns") {
  std::mt19937 random(1);
  for (const char* scheme : {"imex1", "sdirk22", "ark436l2sa", "radau-iia3", "gauss2"}) {
    const State plain = final_state(scheme, robertson_in({1, 1, 1}, 0.02), {.steps = 20});
    for (int trial = 0; trial < 40; ++trial) {
      State unit(3);
      for (double& x : unit) x = std::pow(10.0, std::uniform_real_distribution(-20.0, 20.0)(random));
      INFO(std::string(scheme), " in units ", unit[0], ", ", unit[1], ", ", unit[2]);
      const State scaled = final_state(scheme, robertson_in(unit, 0.02), {.steps = 20});
      for (std::size_t i = 0; i < 3; ++i) CHECK(std::abs(scaled[i] / unit[i] / plain[i] - 1) < 1e-11);
    }
  }
}

TEST_CASE("newton: one long step from a start without radicals finds the positive root") {
  for (const double step : {1.0, 1e2, 1e4}) {
    const OdeProblem problem = robertson_in({1, 1, 1}, step);
    const State y = final_state("imex1", problem, {.steps = 1});
    State slope(3);
    problem.f_implicit(step, y, slope);
    INFO(step);
    CHECK(y[1] > 0);
    CHECK(y[0] + y[1] + y[2] == doctest::Approx(1).epsilon(1e-9));
    CHECK(y[2] == doctest::Approx(step * slope[2]).epsilon(1e-9));
  }
}

TEST_CASE("newton: with a tolerance for each unknown, Robertson's reactions reach their published values") {
  // Hairer and Wanner, Solving ODEs II, at t = 40.
  const State published{0.7158270687193, 9.185534764558e-6, 0.2841637457458};
  const State unit{1e19, 1e-3, 1};
  for (const char* scheme : {"kvaerno43", "radau-iia3"}) {
    const State y = final_state(scheme, robertson_in(unit, 40),
                                {.relative_tolerance = 1e-8, .absolute_tolerances = {1e9, 1e-18, 1e-10}});
    for (std::size_t i = 0; i < 3; ++i) CHECK(std::abs(y[i] / unit[i] / published[i] - 1) < 1e-6);
  }
  const OdeProblem problem = robertson_in(unit, 1);
  CHECK_THROWS_AS(integrate(built_in("sdirk22"), problem, {.absolute_tolerances = {1, 1}}), InputError);
  CHECK_THROWS_AS(integrate(built_in("sdirk22"), problem, {.absolute_tolerances = {1, 0, 1}}), InputError);
}

/// The heat equation on (0, 1), between zeros, from one of its modes.
OdeProblem heat_mode(std::size_t size, int mode, double final_time) {
  const auto cells = static_cast<double>(size + 1);
  OdeProblem problem{.f_implicit =
                         [=](double, auto y, auto out) {
                           for (std::size_t j = 0; j < size; ++j) {
                             out[j] = cells * cells *
                                      ((j > 0 ? y[j - 1] : 0) - 2 * y[j] + (j + 1 < size ? y[j + 1] : 0));
                           }
                         },
                     .implicit_bandwidth = 1,
                     .final_time = final_time};
  for (std::size_t j = 1; j <= size; ++j)
    problem.initial.push_back(std::sin(mode * std::numbers::pi * j / cells));
  return problem;
}

TEST_CASE("newton: a state may decay to 0") {
  for (const char* scheme : {"ars443", "ark436l2sa", "sdirk22", "radau-iia3"}) {
    const OdeProblem decay{.f_implicit = [](double, auto y, auto out) { out[0] = -1e4 * y[0]; },
                           .initial = {1},
                           .final_time = 10};
    CHECK(std::abs(final_state(scheme, decay, {.steps = 1000})[0]) < 1e-300);
    CHECK(std::abs(final_state(scheme, heat_mode(20, 1, 100), {.steps = 1000})[10]) < 1e-300);
  }
}

TEST_CASE("newton: an unknown that is 0 by cancellation needs few iterations") {
  // The second mode has a node on the middle unknown, and backward Euler divides it by 1 + h lambda.
  const OdeProblem problem = heat_mode(199, 2, 0.1);
  const OdeSummary run = integrate(built_in("imex1"), problem, {.steps = 50});
  const double rate = std::pow(400 * std::sin(std::numbers::pi / 200), 2);
  CHECK(run.y[49] == doctest::Approx(std::pow(1 + 0.002 * rate, -50)).epsilon(1e-12));
  CHECK(run.newton_iterations <= 5 * run.implicit_solves);
}

TEST_CASE("newton: Fourier coefficients below the round-off of their transform do not stall it") {
  // u' = -u^3 at 16 points, in cosine coefficients, of which all but the first stay 0 but for round-off.
  constexpr std::size_t size = 16;
  const auto basis = [](std::size_t k, std::size_t j) {
    return std::cos(std::numbers::pi * k * (j + 0.5) / size);
  };
  OdeProblem problem{.f_implicit =
                         [=](double, auto y, auto out) {
                           for (std::size_t j = 0; j < size; ++j) {
                             double u = 0;
                             for (std::size_t k = 0; k < size; ++k) u += y[k] * basis(k, j);
                             for (std::size_t k = 0; k < size; ++k)
                               out[k] -= u * u * u * basis(k, j) * (k > 0 ? 2 : 1) / size;
                           }
                         },
                     .initial = State(size)};
  problem.initial[0] = 1;
  for (const char* scheme : {"kvaerno43", "radau-iia3"}) {
    CHECK(final_state(scheme, problem, {.steps = 50})[0] ==
          doctest::Approx(1 / std::sqrt(3.0)).epsilon(1e-6));
  }
}

TEST_CASE("newton: an old Jacobian does not freeze an unknown whose stiff term was switched off") {
  const OdeProblem problem{.f_implicit =
                               [](double t, auto y, auto out) {
                                 out[0] = (t < 1 ? 1e9 : 1) * (std::cos(t) - y[0]);
                                 out[1] = std::sin(3 * t) - y[1] * y[1] * y[1];
                               },
                           .initial = {1, 1},
                           .final_time = 3};
  const auto forced = [](double t) { return (std::cos(t) + std::sin(t)) / 2; };
  const double exact = forced(3) + (std::cos(1.0) - forced(1)) * std::exp(-2.0);
  for (const char* scheme : {"ark436l2sa", "kvaerno43", "sdirk22"}) {
    INFO(std::string(scheme));
    CHECK(std::abs(final_state(scheme, problem, {.relative_tolerance = 1e-6})[0] - exact) < 1e-4);
    // The switch falls within a step, which costs up to the step times the jump in the slope.
    CHECK(std::abs(final_state(scheme, problem, {.steps = 301})[0] - exact) < 0.01 * std::exp(-2.0));
  }
}

TEST_CASE("newton: a function that is not finite is named") {
  const OdeFunction decay = [](double, auto y, auto out) { out[0] = -y[0]; };
  const OdeFunction spoilt = [](double t, auto, auto out) { out[0] = std::sqrt(0.5 - t); };
  for (const char* scheme : {"ars443", "rk4", "sdirk22", "gauss2"}) {
    for (const OdeStepping& stepping : {OdeStepping{.steps = 10}, OdeStepping{}}) {
      const auto failure = [&](OdeProblem problem) {
        problem.initial = {1};
        return integrate(built_in(scheme), problem, stepping).failure.value();
      };
      INFO(std::string(scheme));
      CHECK(
          failure({.f_explicit = spoilt, .f_implicit = decay}).starts_with("f_explicit gave NaN at t = 0."));
      CHECK(
          failure({.f_explicit = decay, .f_implicit = spoilt}).starts_with("f_implicit gave NaN at t = 0."));
    }
  }
  const OdeProblem problem{.f_implicit = decay, .implicit_jacobian = spoilt, .initial = {1}};
  CHECK(integrate(built_in("ars443"), problem, {.steps = 10})
            .failure.value()
            .starts_with("the Jacobian gave NaN"));
}

}  // namespace
}  // namespace tabopt::testing
