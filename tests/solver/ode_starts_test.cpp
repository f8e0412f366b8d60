#include <cmath>
#include <numbers>

#include <doctest/doctest.h>

#include <tabopt/solver/ode_cases.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

TEST_CASE("starts: each case draws distinct ones by its seed, from which it runs") {
  for (const OdeCase& ode_case : ode_cases()) {
    INFO(ode_case.name);
    const std::vector<State> starts = make_starts(ode_case, {}, 3, 1);
    CHECK(starts[0] != starts[1]);
    CHECK(starts[1] == make_starts(ode_case, {}, 2, 1)[1]);
    CHECK(starts[1] != make_starts(ode_case, {}, 2, 2)[1]);
    OdeProblem problem = make_problem(ode_case);
    CHECK(make_starts(ode_case, {}, 1, 5) == std::vector<State>{problem.initial});
    for (const State& start : starts) {
      problem.initial = start;
      CHECK(!integrate(built_in("ark436l2sa"), problem, {.steps = ode_case.steps}).failure);
    }
  }
}

TEST_CASE("starts: the spectral cases satisfy their equations in finite differences") {
  using std::numbers::pi;
  for (const std::string name : {"kuramoto-sivashinsky", "burgers", "shallow-water"}) {
    INFO(name);
    constexpr std::size_t cells = 1000;
    constexpr double dt = 1e-6;
    const OdeCase& ode_case = *find_ode_case(name);
    const OdeProblem problem = make_problem(ode_case, {.final_time = dt, .cells = cells});
    const State w = values_of(ode_case, problem.initial);
    const State later = values_of(ode_case, integrate(built_in("ark436l2sa"), problem, {.steps = 1}).y);
    const std::size_t fields = ode_case.variables.size();
    REQUIRE(w.size() == cells * fields);
    const double dx = (name.front() == 'k' ? 32 : 2) * pi / cells;
    double residual = 0;
    double size = 0;
    for (std::size_t i = 2; i + 2 < cells; ++i) {
      const auto at = [&](std::size_t field, int shift) { return w[(i + shift) * fields + field]; };
      const auto d1 = [&](std::size_t field) { return (at(field, 1) - at(field, -1)) / (2 * dx); };
      const auto d2 = [&](std::size_t field, int shift = 0) {
        return (at(field, shift + 1) - 2 * at(field, shift) + at(field, shift - 1)) / (dx * dx);
      };
      State slope{-at(0, 0) * d1(0)};
      if (name == "kuramoto-sivashinsky") slope[0] -= d2(0) + (d2(0, 1) - 2 * d2(0) + d2(0, -1)) / (dx * dx);
      if (name == "burgers") slope[0] += 0.05 * d2(0);
      if (name == "shallow-water") {
        slope[0] += -5 * d1(1) + 0.01 * d2(0);
        slope.push_back(-at(0, 0) * d1(1) - (at(1, 0) + 5) * d1(0) + 0.01 * d2(1));
      }
      for (std::size_t field = 0; field < fields; ++field) {
        residual = std::hypot(residual, (later[i * fields + field] - at(field, 0)) / dt - slope[field]);
        size = std::hypot(size, slope[field]);
      }
    }
    CHECK(residual < (name.front() == 'k' ? 2e-2 : 2e-4) * size);
  }
}
