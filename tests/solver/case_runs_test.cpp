#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <tabopt/solver/case_runs.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>

using namespace tabopt;

TEST_CASE("solve_case needs no hooks, and reaches the exact solution of Kaps's problem") {
  const SolvedCase solved = solve_case({.problem = find_ode_case("kaps"), .steps = {50}});
  const auto json = nlohmann::json::parse(render_json(solved));
  CHECK(json["state"][0].get<double>() == doctest::Approx(std::exp(-2 * solved.run().time)).epsilon(1e-5));
  CHECK(json["steps"] == 50);
}

TEST_CASE("a deadline stops a comparison that has no handler") {
  const CaseRequest request{
      .problem = AdvectionCase::sine,
      .schemes = {{"a", catalogue_scheme("ars222").value()}, {"b", catalogue_scheme("ars443").value()}}};
  const CaseComparison comparison = compare_on_case(request, {.deadline = Deadline({}, [] { return true; })});
  CHECK_FALSE(comparison.ok());
  CHECK(comparison.failures.size() == 1);
  CHECK(solution_figure(comparison).panels.empty());
}

TEST_CASE("a request is refused for a field that its task or its case would not read") {
  CHECK_THROWS_WITH_AS(solve_case({.solves = {100}}), "`solves`: this is for compare", InputError);
  CHECK_THROWS_WITH_AS(solve_case({.cells = {0}}), "`cells`: 0 is not a positive whole number", InputError);
  CHECK_THROWS_WITH_AS(solve_case({.problem = AdvectionCase::sine, .density_ratio = 2}),
                       "`density_ratio`: this is for the Euler cases, not for sine", InputError);
}
