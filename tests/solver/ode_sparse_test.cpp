#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/error.hpp>

#include "ode/factors.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

State matrix_times(const SparseMatrix& matrix, std::span<const double> x) {
  State product(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (int k = matrix.row_starts[i]; k < matrix.row_starts[i + 1]; ++k)
      product[i] += matrix.values[k] * x[matrix.columns[k]];
  }
  return product;
}

/// Differences on a periodic grid: diffusion at the rate 100, and a drift along the rows.
SparseMatrix periodic_grid(std::size_t width, std::size_t height, double drift = 0) {
  std::vector<MatrixEntry> entries;
  for (std::size_t i = 0; i < width * height; ++i) {
    const auto link = [&](std::size_t j, double skew) {
      entries.insert(entries.end(), {{i, j, 100 + skew}, {j, i, 100 - skew}, {i, i, -100}, {j, j, -100}});
    };
    link(i - i % width + (i + 1) % width, drift);
    link((i + width) % (width * height), 0);
  }
  return sparse_matrix(width * height, entries);
}

/// One period along each row. Without drift it is an eigenvector of that grid.
State wave_on_grid(std::size_t width, std::size_t height) {
  State wave(width * height);
  for (std::size_t i = 0; i < wave.size(); ++i) wave[i] = std::sin(2 * std::numbers::pi * i / width);
  return wave;
}

OdeSummary finished_run(const char* scheme, const OdeProblem& problem, const OdeStepping& stepping) {
  OdeSummary run = integrate(built_in(scheme), problem, stepping);
  REQUIRE_MESSAGE(!run.failure, run.failure.value_or(""));
  return run;
}

double largest_gap(const State& a, const State& b) {
  return error_norms(a, b, 1).linf;
}

TEST_CASE("ode sparse: each pattern gets the elimination that suits it, and that solves its systems") {
  using Kind = ode::Elimination::Kind;
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  const auto numbers = [&](std::size_t count) {
    State all(count);
    for (double& x : all) x = normal(random);
    return all;
  };
  const std::vector<std::pair<SparseMatrix, Kind>> cases{
      {diagonal_matrix(numbers(50)), Kind::diagonal},
      {complex_matrix(diagonal_matrix(numbers(50)), numbers(50)), Kind::pairs},
      {periodic_grid(500, 1, 300), Kind::band},
      {dense_matrix(50, numbers(2500)), Kind::dense},
      {periodic_grid(20, 20), Kind::sparse},
      {periodic_grid(20, 20, 300), Kind::sparse}};
  for (const auto& each : cases) {
    const SparseMatrix& matrix = each.first;
    ode::Pattern pattern(matrix.size(), 0);
    pattern.include(matrix);
    ode::Jacobian jacobian{std::make_shared<ode::Elimination>(pattern), State(pattern.entries())};
    pattern.add(matrix, jacobian.values);
    CHECK(jacobian.elimination->kind == each.second);
    const auto factors = ode::make_factors(*jacobian.elimination);
    // The second is indefinite, with next to nothing on the grids' diagonals.
    for (const double gamma : {0.3, -0.0025 * (1 + 1e-3), 2.0}) {
      factors->factorise(jacobian, gamma);
      const State b = numbers(matrix.size());
      State x = b;
      factors->solve(x);
      State back = matrix_times(matrix, x);
      for (std::size_t i = 0; i < x.size(); ++i) back[i] = x[i] - gamma * back[i];
      CHECK(largest_gap(back, b) < 1e-8);
    }
  }
}

TEST_CASE("ode sparse: a linear term is factorised once for each diagonal entry") {
  const OdeProblem heat{.initial = wave_on_grid(20, 20), .final_time = 0.1, .linear = periodic_grid(20, 20)};
  const double decay = std::exp(-40 * std::pow(std::sin(std::numbers::pi / 20), 2));
  for (const char* scheme : {"ark436l2sa", "ars443", "kvaerno43", "gauss2"}) {
    INFO(std::string(scheme));
    const OdeSummary run = finished_run(scheme, heat, {.steps = 40});
    CHECK(run.y[5] == doctest::Approx(decay).epsilon(1e-6));
    CHECK(run.factorisations == 1);
    CHECK((run.newton_iterations == 0) == (std::string(scheme) != "gauss2"));
  }
  const OdeSummary adaptive = finished_run("ark436l2sa", heat, {.relative_tolerance = 1e-10});
  CHECK(adaptive.y[5] == doctest::Approx(decay).epsilon(1e-9));
  CHECK(adaptive.factorisations < adaptive.steps / 3);
}

TEST_CASE("ode sparse: every way to state an implicit term gives the same run") {
  const SparseMatrix grid = periodic_grid(12, 12, 30);
  const OdeFunction cubic = [](double, auto y, auto out) {
    for (std::size_t i = 0; i < y.size(); ++i) out[i] -= y[i] * y[i] * y[i];
  };
  const OdeProblem plain{.f_explicit = [](double t, auto y, auto out) { out[0] = std::cos(t) - y[1]; },
                         .f_implicit =
                             [&](double t, auto y, auto out) {
                               std::ranges::copy(matrix_times(grid, y), out.begin());
                               cubic(t, y, out);
                             },
                         .initial = wave_on_grid(12, 12),
                         .final_time = 0.05};
  std::vector<OdeProblem> forms(3, plain);
  forms[0].implicit_sparsity = forms[0].explicit_sparsity = grid;
  forms[1].linear = grid;
  forms[1].f_implicit = cubic;
  forms[1].implicit_bandwidth = 0;
  forms[2].linear = grid;
  forms[2].f_implicit = cubic;
  forms[2].sparse_jacobian = [](double, auto y, SparseMatrix& out) {
    State slopes(y.size());
    for (std::size_t i = 0; i < y.size(); ++i) slopes[i] = -3 * y[i] * y[i];
    out = diagonal_matrix(slopes);
  };
  for (const char* scheme : {"ark324l2sa", "kvaerno43", "gauss2"}) {
    INFO(std::string(scheme));
    const State expected = finished_run(scheme, plain, {.steps = 5}).y;
    for (const OdeProblem& form : forms)
      CHECK(largest_gap(finished_run(scheme, form, {.steps = 5}).y, expected) < 1e-13);
  }
  const State reference = finished_run("dopri54", plain, {.steps = 500}).y;
  for (const OdeProblem& form : forms) {
    const OdeSummary run = finished_run("ark436l2sa", form, {.relative_tolerance = 1e-8});
    CHECK(largest_gap(run.y, reference) < 1e-7);
    CHECK(run.jacobians < run.steps / 3);
    CHECK(run.newton_iterations < 3 * run.implicit_solves);
  }
}

TEST_CASE("ode sparse: a Jacobian is kept on a symmetric solution, and its pattern may grow") {
  const SparseMatrix grid = periodic_grid(200, 1);
  OdeProblem problem{
      .f_implicit = [&](double, auto y, auto out) { std::ranges::copy(matrix_times(grid, y), out.begin()); },
      .initial = wave_on_grid(200, 1),
      .implicit_sparsity = grid};
  const OdeSummary by_differences = finished_run("sdirk22", problem, {.steps = 50});
  CHECK(by_differences.jacobians < 10);
  int calls = 0;
  problem.sparse_jacobian = [&](double, auto, SparseMatrix& out) {
    out = ++calls == 1 ? diagonal_matrix(State(200, -200)) : grid;
  };
  CHECK(largest_gap(finished_run("sdirk22", problem, {.steps = 50}).y, by_differences.y) < 1e-13);
  CHECK(calls < 10);
}

TEST_CASE("ode sparse: a single implicit method runs a large linear term beside f_explicit") {
  const OdeProblem problem{.f_explicit = [](double, auto y, auto out) { std::ranges::copy(y, out.begin()); },
                           .initial = wave_on_grid(20'000, 1),
                           .final_time = 0.01,
                           .linear = periodic_grid(20'000, 1)};
  const double rate = 1 - 400 * std::pow(std::sin(std::numbers::pi / 20'000), 2);
  CHECK(finished_run("kvaerno43", problem, {.steps = 2}).y[5000] ==
        doctest::Approx(std::exp(0.01 * rate)).epsilon(1e-9));
}

TEST_CASE(
    "ode sparse: a stage solver stands for the implicit term, to round-off unless that is extremely stiff") {
  for (const double rate : {1.0, 1e2, 1e4, 1e6, 1e8}) {
    const OdeProblem problem{
        .f_explicit = [](double t, auto y, auto out) { out[0] = std::cos(t) - y[0] / 4; },
        .f_implicit = [=](double t, auto y, auto out) { out[0] = rate * (std::sin(t) - y[0]); },
        .initial = {0.5}};
    OdeProblem both = problem;
    both.solve = [=](double t, double gamma, auto rhs, auto y) {
      y[0] = (rhs[0] + gamma * rate * std::sin(t)) / (1 + gamma * rate);
    };
    OdeProblem alone = both;
    alone.f_implicit = {};
    for (const char* scheme : {"ark436l2sa", "ars443", "kvaerno43", "sdirk22"}) {
      INFO(std::string(scheme), " at ", rate);
      const State expected = finished_run(scheme, problem, {.steps = 10}).y;
      CHECK(largest_gap(finished_run(scheme, both, {.steps = 10}).y, expected) < 1e-12);
      CHECK(largest_gap(finished_run(scheme, alone, {.steps = 10}).y, expected) <
            (rate > 1e6 ? 1e-8 : 1e-12));
    }
    CHECK_THROWS_AS(integrate(built_in("rk4"), alone, {.steps = 1}), InputError);
    CHECK_THROWS_AS(integrate(built_in("gauss2"), alone, {.steps = 1}), InputError);
  }
}

TEST_CASE("ode output: it is as accurate as the steps, also on a stiff problem, and does not change them") {
  for (const double rate : {1.0, 1e7}) {
    const OdeProblem problem{
        .f_implicit = [=](double t, auto y, auto out) { out[0] = std::cos(t) + rate * (std::sin(t) - y[0]); },
        .initial = {0},
        .final_time = 5};
    for (const char* scheme : {"ark436l2sa", "sdirk22", "kvaerno43", "radau-iia3"}) {
      for (OdeStepping stepping : {OdeStepping{.steps = 40}, OdeStepping{.relative_tolerance = 1e-7}}) {
        stepping.keep_history = true;
        const OdeSummary plain = finished_run(scheme, problem, stepping);
        double at_steps = 0;
        for (std::size_t k = 0; k < plain.times.size(); ++k)
          at_steps = std::max(at_steps, std::abs(plain.states[k][0] - std::sin(plain.times[k])));
        for (const int gaps : {7, 1000}) {
          stepping.output_times.clear();
          for (int k = 0; k <= gaps; ++k) stepping.output_times.push_back(5.0 * k / gaps);
          const OdeSummary run = finished_run(scheme, problem, stepping);
          CHECK(run.states == plain.states);
          double between = 0;
          for (int k = 0; k <= gaps; ++k)
            between = std::max(between, std::abs(run.outputs.at(k)[0] - std::sin(5.0 * k / gaps)));
          INFO(std::string(scheme), " at ", rate, " in ", run.steps, " steps, with gaps ", gaps);
          // On the stiff problem a step ends far more accurately than its order promises.
          const double promised =
              stepping.steps ? std::pow(0.125, built_in(scheme).claims.order.value_or(0) + 1) / 50 : 2e-7;
          CHECK(between < 3 * at_steps + promised);
        }
      }
    }
  }
}

TEST_CASE("ode sparse: matrices and times that do not fit are refused") {
  const auto run = [](const SparseMatrix& linear, const State& times = {}) {
    return integrate(built_in("imex1"), {.initial = {1, 1}, .linear = linear},
                     {.steps = 1, .output_times = times});
  };
  CHECK_THROWS_AS(run(diagonal_matrix(State{1})), InputError);
  CHECK_THROWS_AS(run({{0, 1, 2}, {0, 2}, {1, 1}}), InputError);
  CHECK_THROWS_AS(run({{0, 3, 2}, {0, 1}, {1, 1}}), InputError);
  CHECK_THROWS_AS(run({{0, 1, 2}, {0, 1}, {1}}), InputError);
  CHECK_THROWS_AS(run(diagonal_matrix(State{1, std::nan("")})), InputError);
  for (const State& times : {State{0.5, 0.2}, State{-1}, State{2}, State{std::nan("")}})
    CHECK_THROWS_AS(run(diagonal_matrix(State{-1, -1}), times), InputError);
  CHECK(contains(run(diagonal_matrix(State{1, 0})).failure.value_or(""), "singular"));
}

}  // namespace
}  // namespace tabopt::testing
