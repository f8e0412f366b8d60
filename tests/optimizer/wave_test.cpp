#include <cmath>
#include <complex>
#include <numbers>

#include <tabopt/optimizer/wave.hpp>
#include <tabopt/tableau/joint_stability.hpp>
#include <tabopt/tableau/stability.hpp>

#include "searching.hpp"

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;

namespace {

/// The wave error by steps through the stages, on a fine logarithmic grid of wave numbers.
double wave_error_by_stages(const Scheme& scheme, int solves) {
  using Complex = std::complex<double>;
  const Tableau<double> tableau = map_entries(scheme.implicit_part.value().tableau, to_double);
  const double steps = 1.0 * wave_solves / solves;
  const double spacing = 1e-3;
  double sum = 0;
  double phase = 0;
  for (int node = 0; node < 18000; ++node) {
    const double k = std::exp(node * spacing);
    const Complex z(0, k / steps);
    std::vector<Complex> stages;
    Complex result = 1;
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
      Complex known = 1;
      for (std::size_t j = 0; j < i; ++j) known += z * tableau.a(i, j) * stages[j];
      stages.push_back(known / (1.0 - z * tableau.a(i, i)));
      result += z * tableau.b[i] * stages[i];
    }
    phase += std::remainder(std::arg(result) - phase, 2 * std::numbers::pi);
    const double miss = std::hypot(steps * std::log(std::abs(result)), steps * phase - k);
    sum += spacing / k * miss * miss / (1 + miss * miss);
  }
  return sum;
}

Problem wave_problem(int stages, int order, Stability stability, Family family = Family::ars) {
  Problem problem = problem_of(stages, order, Objective::wave, family);
  problem.stability = stability;
  return problem;
}

}  // namespace

TEST_CASE("the wave error agrees with steps through the stages") {
  for (const auto& [name, solves] : {std::pair{"ars222", 2},
                                     {"ars343", 3},
                                     {"ssp3-433", 4},
                                     {"ark437l2sa", 6},
                                     {"sdirk43", 5},
                                     {"found-wave-5", 4},
                                     {"found-wave-8", 7}}) {
    const Scheme scheme = built_in(name);
    INFO(scheme.name);
    CHECK(wave_error(scheme) / wave_error_by_stages(scheme, solves) == Approx(1).epsilon(1e-3));
  }
}

TEST_CASE("the wave errors of backward Euler and the midpoint rule are those of their modified equations") {
  // With n solves, |x| is k^2 / (2 n) and k^3 / (12 n^2) to leading order.
  const double n = wave_solves;
  const double pi = std::numbers::pi;
  CHECK(wave_error(built_in("imex1")) * std::sqrt(2 * n) / (pi / std::sqrt(8)) == Approx(1).epsilon(0.005));
  CHECK(wave_error(built_in("ars122")) * std::cbrt(12 * n * n) / (pi / 3) == Approx(1).epsilon(0.005));
}

TEST_CASE("the wave error is infinite without A-stability, and needs a diagonally implicit tableau") {
  CHECK(std::isinf(wave_error(built_in("tvd3-4"))));
  for (const char* name : {"rk4", "gauss2"})
    CHECK(contains(input_error_of([&] { wave_error(built_in(name)); }), "diagonally implicit"));
  CHECK(contains(input_error_of([] { search(problem_of(4, 3, Objective::wave, Family::erk)); }), "has none"));
}

TEST_CASE("every seed finds the wave record, in a pair that is fit for use") {
  const double record = wave_error(built_in("found-wave-5"));
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const SearchSummary summary = search(wave_problem(5, 3, Stability::l_stable), with_restarts(60, seed));
    const Scheme scheme = certified(summary);
    CHECK(summary.objective == wave_error(scheme));
    CHECK(summary.objective < 1.005 * record);
    CHECK(summary.warnings.empty());
    CHECK(scheme.lambda.value().to_double() >= 0.5);
    CHECK(scheme.theta.back().to_double() > 0.25);
    CHECK(wave_limit(scheme.pair()).limit > 0.9);
  }
}

TEST_CASE("a target for the wave error is about that error alone") {
  const Problem problem = wave_problem(5, 3, Stability::l_stable);
  const double record = wave_error(built_in("found-wave-5"));
  CHECK(reach(problem, 1.001 * record) <= 1.00101 * record);
  SearchOptions options = with_restarts(20);
  options.target = 0.9 * record;
  CHECK(search(problem, options).stopped == StopReason::restarts);
}

TEST_CASE("the wave objective implies A-stability, and works with the other constraints") {
  std::vector<Problem> problems = {wave_problem(3, 2, Stability::none), wave_problem(3, 3, Stability::none),
                                   wave_problem(6, 4, Stability::a_stable),
                                   wave_problem(4, 3, Stability::l_stable, Family::type_a),
                                   wave_problem(3, 3, Stability::none, Family::sdirk)};
  const auto add = [&]() -> Problem& {
    return problems.emplace_back(wave_problem(5, 3, Stability::l_stable));
  };
  add().stiffly_accurate = true;
  add().equal_diagonals = true;
  add().pins = {"ai22=0.3"};
  add().min_diagonal = 0.3;
  add().parachute = Parachute::embedded;
  for (const Problem& problem : problems) {
    INFO(problem.command_line());
    const Scheme scheme = certified(search(problem, with_restarts(problem.stages == 3 ? 200 : 30)));
    CHECK(linear_stability(scheme.implicit_part.value().tableau).a_stable);
    CHECK(scheme.lambda.has_value() == problem.is_pair());
  }
}
