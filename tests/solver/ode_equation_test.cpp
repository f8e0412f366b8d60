#include <atomic>
#include <cmath>
#include <stdexcept>

#include <doctest/doctest.h>

#include <tabopt/solver/ode_equation.hpp>
#include <tabopt/tableau/error.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

/// u' = -u^2 - 3 u and v' = cos t - 5 v.
OdeProblem damped_pair_of_unknowns() {
  return {.f_explicit =
              [](double t, auto y, auto out) {
                out[0] = -y[0] * y[0];
                out[1] = std::cos(t);
              },
          .initial = {1, 0},
          .linear = diagonal_matrix(State{-3, -5})};
}

TEST_CASE("ode equation: runs are those of integrate, on any number of threads and in stretches") {
  OdeProblem problem = damped_pair_of_unknowns();
  OdeEquation equation(problem, {{1, 0}, {2, 1}});
  CHECK(equation.description().terms == Terms::both);
  CHECK(equation.description().starts == 2);
  problem.initial = {2, 1};
  for (const char* name : {"ark436l2sa", "dopri54", "kvaerno43"}) {
    INFO(std::string(name));
    const Tableaux<double> scheme = rounded_tableaux(built_in(name));
    const State whole = integrate(built_in(name), problem, {.steps = 40}).y;
    CHECK(whole[0] == doctest::Approx(3 / (2.5 * std::exp(3) - 1)).epsilon(1e-5));
    const std::vector<RunRequest> requests(5, {.scheme = &scheme, .start = 1, .steps = 40});
    for (const int threads : {1, 2}) {
      for (const RunOutcome& outcome : equation.run(requests, threads, {})) CHECK(outcome.state == whole);
    }
    const auto one = [&](const RunRequest& request) { return equation.run({&request, 1}, 1, {})[0].state; };
    const State half = one({.scheme = &scheme, .start = 1, .to = 0.5, .steps = 20});
    const State end = one({.scheme = &scheme, .start = 1, .state = half, .from = 0.5, .steps = 20});
    CHECK(error_norms(end, whole, 1).linf < 1e-14);
  }
}

TEST_CASE("ode equation: a run that throws, blows up or is late costs only itself") {
  std::atomic<int> calls = 0;
  const OdeProblem problem{.f_explicit = [&](double, auto y, auto out) {
    ++calls;
    if (y[0] == 7) throw std::runtime_error("seven");
    out[0] = -1000 * y[0];
  }};
  OdeEquation equation(problem, {{1}, {7}});
  CHECK(equation.description().terms == Terms::explicit_only);
  const Tableaux<double> scheme = rounded_tableaux(built_in("rk4"));
  const std::vector<RunRequest> requests{{.scheme = &scheme, .start = 1},
                                         {.scheme = &scheme, .to = 1e6, .steps = 1'000'000},
                                         {.scheme = &scheme, .start = 2},
                                         {.scheme = &scheme, .to = 1e-3}};
  const std::vector<RunOutcome> outcomes = equation.run(requests, 2, {});
  CHECK(outcomes[0].failure == "seven");
  CHECK(contains(outcomes[1].failure, "blew up"));
  CHECK(contains(outcomes[2].failure, "no start 3"));
  CHECK(outcomes[3].state.at(0) == doctest::Approx(0.375));
  CHECK(calls < 40);

  const RunRequest endless{.scheme = &scheme, .steps = 1'000'000'000};
  const RunOutcome late = equation.run({&endless, 1}, 1, Deadline({}, [&] { return calls > 100; }))[0];
  CHECK(late.state.empty());
  CHECK(late.failure.empty());
  CHECK(calls < 110);
  CHECK_THROWS_AS(OdeEquation(problem, {{1}, {1, 2}}), InputError);
}

}  // namespace
}  // namespace tabopt::testing
