#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>
#include <random>

#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/optimizer/stability_polynomial.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>

#include "polynomial/segment_proof.hpp"
#include "searching.hpp"

namespace tabopt::testing {
namespace {

using Eigenvalues = std::vector<std::complex<double>>;

std::complex<double> cell_shift(int k, int cells) {
  return std::polar(1.0, 2 * std::numbers::pi * k / cells);
}

Problem step_problem(int stages, int order, Eigenvalues spectrum) {
  Problem problem = problem_of(stages, order, Objective::step, Family::erk);
  problem.spectrum = std::move(spectrum);
  return problem;
}

Tableau<double> certified_doubles(const SearchSummary& summary) {
  return map_entries(certified(summary).explicit_part.value().tableau, to_double);
}

/// The result lies just below the optimum and the bound just above it, and the tableau is usable.
void check_optimal(const Problem& problem, double optimum, double known_to = 1e-12) {
  INFO(problem.command_line());
  const SearchSummary summary = search(problem);
  const StepReport& step = summary.step.value();
  CHECK(step.direct);
  CHECK(summary.objective <= optimum * (1 + known_to));
  CHECK(step.bound >= optimum * (1 - known_to));
  CHECK(summary.objective >= step.bound * (1 - 2e-4));
  CHECK(step.internal_amplification.value() < 20 * problem.stages);
  const auto [least, most] = std::ranges::minmax(row_sums(certified_doubles(summary).a));
  CHECK(least >= 0);
  CHECK(most <= 1);
}

/// One step of y' = f(y), as a user's code takes it.
template <class Slope>
void take_butcher_step(const Tableau<double>& tableau, double h, const Slope& f, std::vector<double>& y) {
  std::vector<std::vector<double>> slopes;
  const auto advanced = [&](const auto& weights) {
    std::vector<double> sum = y;
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      for (std::size_t n = 0; n < y.size(); ++n) sum[n] += h * weights[j] * slopes[j][n];
    }
    return sum;
  };
  for (std::size_t i = 0; i < tableau.stages(); ++i) slopes.push_back(f(advanced(tableau.a.row(i))));
  y = advanced(tableau.b);
}

TEST_CASE("the direct construction reaches the known optima") {
  for (const int s : {2, 7, 64})
    check_optimal(problem_of(s, 1, Objective::real_interval, Family::erk), 2 * s * s);
  for (const int s : {3, 16})
    check_optimal(problem_of(s, 1, Objective::imaginary_interval, Family::erk), s - 1);
  // Kinnmark and Gray (1984), for an even number of stages.
  check_optimal(problem_of(20, 4, Objective::imaginary_interval, Family::erk), std::sqrt(19.0 * 19 - 1));
  Eigenvalues disc;
  for (int k = 0; k < 2000; ++k) disc.push_back(cell_shift(k, 2000) - 1.0);
  // Finitely many eigenvalues leave a little more room than the whole disc.
  check_optimal(step_problem(16, 2, disc), 15, 1e-4);
}

TEST_CASE("a discontinuous Galerkin run in doubles is stable at 0.99 of the step, and not at 1.05") {
  // Linear elements with the upwind flux, for u_t + u_x = 0 on cells of width 1: a mean and a slope for each.
  constexpr int cells = 40;
  const auto advect = [](const std::vector<double>& u) {
    std::vector<double> rate(u.size());
    for (std::size_t j = 0; j < u.size(); j += 2) {
      const std::size_t left = (j + u.size() - 2) % u.size();
      const double inflow = u[left] + u[left + 1];
      rate[j] = inflow - u[j] - u[j + 1];
      rate[j + 1] = 3 * (u[j] - u[j + 1] - inflow);
    }
    return rate;
  };
  Eigenvalues spectrum;
  for (int k = 0; k < cells; ++k) {
    const std::complex<double> half_trace = -2.0 - cell_shift(k, cells);
    const std::complex<double> root = std::sqrt(half_trace * half_trace - 6.0 * (1.0 - cell_shift(k, cells)));
    spectrum.insert(spectrum.end(), {half_trace + root, half_trace - root});
  }
  for (const auto& [stages, order] : {std::pair{32, 2}, {12, 4}}) {
    const SearchSummary summary = search(step_problem(stages, order, spectrum));
    const Tableau<double> tableau = certified_doubles(summary);
    const auto growth = [&](double share) {
      std::mt19937_64 random(1);
      std::vector<double> u(std::size_t{2} * cells);
      for (double& x : u) x = std::uniform_real_distribution<double>(-1, 1)(random);
      const double before = std::inner_product(u.begin(), u.end(), u.begin(), 0.0);
      for (int n = 0; n < 100; ++n) take_butcher_step(tableau, share * summary.objective, advect, u);
      return std::sqrt(std::inner_product(u.begin(), u.end(), u.begin(), 0.0) / before);
    };
    CHECK(growth(0.99) < 1);
    CHECK(growth(1.05) > 1e6);
    CHECK(summary.step.value().per_evaluation > summary.step.value().catalogue_per_evaluation);
  }
}

TEST_CASE("damping holds on the whole interval, and costs what it does a Chebyshev polynomial") {
  Problem problem = problem_of(12, 1, Objective::real_interval, Family::erk);
  problem.damping = 0.05;
  const SearchSummary summary = search(problem);
  // R = T_s(w0 + w1 z) / T_s(w0), with T_s(w0) = 1 / 0.95.
  const double angle = std::acosh(1 / 0.95) / 12;
  const double chebyshev = (1 + std::cosh(angle)) * 12 * std::tanh(12 * angle) / std::sinh(angle);
  CHECK(summary.objective == doctest::Approx(chebyshev).epsilon(1e-5));
  CHECK(summary.step.value().bound == doctest::Approx(288).epsilon(1e-5));
  const Tableau<double> tableau = certified_doubles(summary);
  double largest = 0;
  for (int k = 0; k <= 2000; ++k) {
    std::vector<double> y = {1};
    const auto decay = [](const std::vector<double>& v) { return std::vector{-v[0]}; };
    take_butcher_step(tableau, 1 + (summary.objective - 1) * k / 2000, decay, y);
    largest = std::max(largest, std::abs(y[0]));
  }
  CHECK(largest <= 0.95 + 1e-12);
}

TEST_CASE("random clouds of eigenvalues get a step at the bound, with the order asked for") {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform;
  for (int order = 1; order <= 4; ++order) {
    for (const int count : {1, 3, 200}) {
      Eigenvalues cloud;
      const double height = 3 * uniform(random);
      for (int k = 0; k < count; ++k)
        cloud.emplace_back(-1e3 * uniform(random), 1e3 * height * uniform(random));
      const SearchSummary summary = search(step_problem(5 + static_cast<int>(random() % 9), order, cloud));
      CHECK(certified(summary).claims.order == order);
      CHECK(summary.step.value().direct);
      CHECK(summary.objective <= summary.step.value().bound);
      CHECK(summary.objective >= summary.step.value().bound * (1 - 1e-4));
    }
  }
}

TEST_CASE("the proof in fixed point agrees with the one in exact arithmetic") {
  for (const char* name : {"rk4", "dopri54", "dopri87", "ssprk104"}) {
    const StabilityPolynomials r = stability_polynomials(built_in(name).explicit_part.value().tableau);
    const double proved = 32 * optimizer::SegmentProof(r.numerator).bounded_until(0, -32, 1);
    CHECK(proved == doctest::Approx(real_stability_interval(r, 0)).epsilon(1e-13));
  }
  // Chebyshev's polynomial 1 + z + z^2 / 8 touches -1 at z = -4, and the least dent there ends the interval.
  const Integer unit = pow(Integer(10), 28);
  CHECK(optimizer::SegmentProof({8 * unit, 8 * unit, unit}).bounded_until(0, -16, 1) == doctest::Approx(0.5));
  CHECK(optimizer::SegmentProof({8 * unit, 8 * unit, unit - 1}).bounded_until(0, -16, 1) ==
        doctest::Approx(0.25));
}

TEST_CASE("further constraints leave the search to the restarts, which still get the bound") {
  Problem problem = problem_of(4, 3, Objective::real_interval, Family::low_storage);
  const SearchSummary summary = search(problem, with_restarts(4));
  CHECK_FALSE(summary.step.value().direct);
  CHECK(summary.step.value().bound == doctest::Approx(6.027).epsilon(1e-4));
  CHECK(summary.objective <= summary.step.value().bound);
  problem.stages = 17;
  CHECK(contains(input_error_of([&] { search(problem); }), "`family` erk"));
  problem = problem_of(6, 2, Objective::real_interval, Family::erk);
  problem.damping = 0.1;
  problem.fsal = true;
  CHECK(contains(input_error_of([&] { search(problem); }), "`damping` needs a request without `fsal`"));
  CHECK(step_bound({{0, 1}}, 2, 2) == 0);
  CHECK(contains(input_error_of([] { step_bound({-1.0}, 2, 3); }), "order <= evaluations"));
}

}  // namespace
}  // namespace tabopt::testing
