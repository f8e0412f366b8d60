#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/ode_cases.hpp>
#include <tabopt/solver/ode_yardstick.hpp>
#include <tabopt/tableau/error.hpp>

#include "ode/band_matrix.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

OdeProblem problem_of(std::string_view name, const OdeParameters& parameters = {}) {
  return make_problem(*find_ode_case(name), parameters);
}

double distance(const State& a, const State& b) {
  return error_norms(a, b, 1).linf;
}

/// Prothero and Robinson's problem, with the solution sin t, and with t in both terms.
OdeProblem forced(double rate) {
  return {.f_explicit = [](double t, auto, auto out) { out[0] = std::cos(t); },
          .f_implicit = [rate](double t, auto y, auto out) { out[0] = rate * (std::sin(t) - y[0]); },
          .initial = {std::sin(1.0)},
          .start_time = 1,
          .final_time = 2};
}

TEST_CASE("ode: a band matrix solves systems that need pivoting") {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 200; ++trial) {
    const std::size_t size = 1 + random() % 14;
    ode::BandMatrix a(size, random() % 8);
    State x(size);
    State b(size);
    for (double& value : x) value = normal(random);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = a.first(i); j < a.end(i); ++j) b[i] += (a(i, j) = normal(random)) * x[j];
    }
    a.factorise();
    a.solve(b);
    CHECK(distance(b, x) < 1e-9);
  }
}

TEST_CASE("ode: references agree with exact solutions") {
  for (const double epsilon : {1.0, 1e-2, 1e-4, 1e-6, 1e-12}) {
    CHECK(distance(reference_solution(problem_of("kaps", {epsilon})), {std::exp(-2), std::exp(-1)}) < 1e-14);
  }
  const OdeProblem orbit = problem_of("kepler");
  CHECK(distance(reference_solution(orbit), orbit.initial) < 2e-13);
  CHECK(distance(reference_solution(forced(1e5)), {std::sin(2.0)}) < 1e-14);
  // At epsilon = 0, y' = -sin y, and log y - y^2 / 2 grows as t does.
  const State limit = reference_solution(problem_of("pareschi-russo", {1e-12}));
  CHECK(std::abs(limit[0] - 2 * std::atan(std::exp(-5))) < 1e-12);
  const double y = reference_solution(problem_of("van-der-pol", {1e-12}))[0];
  CHECK(std::abs(std::log(y / 2) - y * y / 2 + 2 - 0.5) < 1e-12);
}

TEST_CASE("ode: the reference of every case agrees with many steps of an explicit method") {
  for (const OdeCase& ode_case : ode_cases()) {
    INFO(ode_case.name);
    // The spectral cases go a tenth of the way: they cost most, and chaos magnifies round-off in one.
    const std::size_t part = ode_case.on_grid != nullptr ? 10 : 1;
    OdeProblem problem = make_problem(ode_case);
    problem.final_time /= part;
    const OdeSummary run = integrate(built_in("dopri54"), problem, {.steps = 30'000 / part});
    CHECK(ode_errors(ode_case, run, reference_solution(problem)).all < 1e-12);
  }
}

TEST_CASE("ode: every kind of scheme attains its order, also where the terms depend on time") {
  for (const char* name :
       {"rk4", "bs32", "ssprk104", "sdirk22", "ars343", "ssp3-433", "ark436l2sa", "gauss2"}) {
    INFO(name);
    const Scheme scheme = built_in(name);
    for (const OdeProblem& problem : {forced(2), problem_of("kaps", {1.0})}) {
      const State reference = reference_solution(problem);
      const double coarse = distance(integrate(scheme, problem, {.steps = 60}).y, reference);
      const double fine = distance(integrate(scheme, problem, {.steps = 120}).y, reference);
      CHECK(std::abs(std::log2(coarse / fine) - scheme.claims.order.value()) < 0.15);
    }
  }
}

TEST_CASE("ode: a given Jacobian changes nothing but the work") {
  OdeProblem problem = problem_of("van-der-pol", {1e-5});
  const State by_differences = integrate(built_in("sdirk22"), problem, {.steps = 10}).y;
  int calls = 0;
  problem.implicit_jacobian = [&](double, auto w, auto out) {
    ++calls;
    out[2] = (-2 * w[0] * w[1] - 1) / 1e-5;
    out[3] = (1 - w[0] * w[0]) / 1e-5;
  };
  CHECK(distance(integrate(built_in("sdirk22"), problem, {.steps = 10}).y, by_differences) < 1e-14);
  CHECK(calls >= 20);
}

TEST_CASE("ode: adaptive steps follow the tolerance") {
  for (const char* name : {"ark324l2sa", "ark436l2sa", "dopri54", "bs32", "rk4", "ars443", "radau-iia3"}) {
    INFO(name);
    const OdeProblem problem = problem_of("pareschi-russo", {0.01});
    const State reference = reference_solution(problem);
    for (const double tolerance : {1e-4, 1e-8}) {
      const OdeSummary run =
          integrate(built_in(name), problem, {.relative_tolerance = tolerance, .keep_history = true});
      CHECK(distance(run.y, reference) < 10 * tolerance);
      CHECK(run.times.back() == 5);
      CHECK(run.states.size() == run.steps + 1);
    }
  }
  const OdeSummary orbit = integrate(built_in("dopri54"), problem_of("kepler"), {.relative_tolerance = 1e-4});
  CHECK(orbit.work() == 1 + 6 * (orbit.steps + orbit.rejected_steps));
  const OdeProblem jump = problem_of("van-der-pol", {1e-5, 1.2});
  const OdeSummary run = integrate(built_in("ark436l2sa"), jump, {});
  CHECK(distance(run.y, reference_solution(jump)) < 1e-4);
  CHECK(run.implicit_solves == 5 * (run.steps + run.rejected_steps));
}

TEST_CASE("ode: a failure names its step and keeps the last good state") {
  // y - y^2 / 10 = r has no real root once r > 2.5, which backward Euler passes after five steps.
  const OdeProblem square{.f_implicit = [](double, auto y, auto out) { out[0] = y[0] * y[0]; },
                          .initial = {1}};
  const OdeSummary run = integrate(built_in("imex1"), square, {.steps = 10});
  CHECK(run.failure == "Newton's iteration did not converge in step 6, from time 0.5");
  CHECK(run.y[0] == doctest::Approx(2.515).epsilon(1e-3));
  CHECK(contains(integrate(built_in("rk4"), problem_of("kaps"), {.steps = 10}).failure.value(), "blew up"));
  CHECK(contains(integrate(built_in("bs32"), problem_of("kaps", {1e-9}), {.max_steps = 99}).failure.value(),
                 "99 attempts"));
}

TEST_CASE("ode: what cannot run is refused") {
  const OdeProblem problem = problem_of("kaps");
  CHECK_THROWS_AS(integrate(built_in("rk4"), problem, {.relative_tolerance = 0}), InputError);
  CHECK_THROWS_AS(integrate(built_in("rk4"), problem, {.steps = 0}), InputError);
  CHECK_THROWS_AS(integrate(built_in("rk4"), {.initial = {1}}, {.steps = 1}), InputError);
  CHECK_THROWS_AS(problem_of("kepler", {1.0}), InputError);
  CHECK_THROWS_AS(problem_of("kaps", {0.0}), InputError);
}

TEST_CASE("ode: the yardstick sees a pair lose its order") {
  const auto published = judge(built_in("ars443"), Yardstick::stiff);
  const auto found = judge(built_in("found-lowmach-4"), Yardstick::stiff);
  REQUIRE(published.size() == 9);
  const Gain loss = gain(published, found);
  CHECK(loss.mean == doctest::Approx(0.03).epsilon(0.01));
  CHECK(published[loss.worst].epsilon < 1);
  CHECK(gain(found, published).mean * loss.mean == doctest::Approx(1));
  CHECK(yardstick_for(built_in("rk4")) == Yardstick::non_stiff);
  CHECK(gain(judge(built_in("rk4"), Yardstick::non_stiff), judge(built_in("dopri54"), Yardstick::non_stiff))
            .mean > 10);
  for (const JudgedCase& judged : judge(built_in("bhr553"), Yardstick::other_stiff)) {
    INFO(judged.label());
    CHECK(judged.errors[0] > 12 * judged.errors[2]);
  }
}

}  // namespace
}  // namespace tabopt::testing
