#include <cmath>
#include <string>

#include <doctest/doctest.h>

#include "numerics/feasibility.hpp"
#include "numerics/interior.hpp"
#include "numerics/line_maximum.hpp"
#include "numerics/local_solver.hpp"
#include "numerics/penalised_step.hpp"
#include "numerics/random.hpp"

using namespace tabopt::optimizer;
using doctest::Approx;

namespace {

using Unknowns = std::span<const Traced>;
using Terms = std::vector<Traced>;

Terms no_terms(Unknowns /*x*/) {
  return {};
}

/// Minimises the objective or, if there are residuals, their sum of squares.
struct TextbookProblem {
  std::string name;
  Point start;
  Point solution;
  double minimum = 0;
  Tape::Formula objective = no_terms;
  Tape::Formula residuals = no_terms;
  Tape::Formula equalities = no_terms;
  Tape::Formula inequalities = no_terms;
  std::vector<Interval> bounds{};
};

enum class LocalMethod { sqp, least_squares };

Model textbook_model(const TextbookProblem& problem, LocalMethod method) {
  const std::size_t n = problem.start.size();
  const auto constraints = [&](Unknowns x) {
    Terms rows = problem.equalities(x);
    for (const Traced& row : problem.inequalities(x)) rows.push_back(row);
    return rows;
  };
  Model model;
  model.bounds = problem.bounds;
  model.bounds.resize(n);
  model.equality_count = Tape(n, problem.equalities).outputs();
  model.rows = Tape(n, [&](Unknowns x) {
    Terms rows(1);
    for (const Traced& term : problem.objective(x)) rows[0] -= term;
    for (const Traced& residual : problem.residuals(x)) rows[0] -= residual * residual;
    for (const Traced& row : constraints(x)) rows.push_back(row);
    return rows;
  });
  if (method == LocalMethod::least_squares)
    model.fit =
        Fit{{}, Tape(n, problem.residuals), Tape(n, constraints), Tape(n, no_terms), Tape(n, no_terms)};
  return model;
}

Terms rosenbrock_residuals(Unknowns x) {
  return {10 * (x[1] - x[0] * x[0]), 1 - x[0]};
}

TextbookProblem rosenbrock() {
  return {.name = "Rosenbrock", .start = {-1.2, 1}, .solution = {1, 1}, .residuals = rosenbrock_residuals};
}

/// Numbered as in Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
std::vector<TextbookProblem> sums_of_squares() {
  const double root7 = std::sqrt(7.0);
  return {
      rosenbrock(),
      {.name = "HS6",
       .start = {-1.2, 1},
       .solution = {1, 1},
       .residuals = [](Unknowns x) { return Terms{1 - x[0]}; },
       .equalities = [](Unknowns x) { return Terms{10 * (x[1] - x[0] * x[0])}; }},
      {.name = "HS14",
       .start = {2, 2},
       .solution = {(root7 - 1) / 2, (root7 + 1) / 4},
       .minimum = 9 - 2.875 * root7,
       .residuals =
           [](Unknowns x) {
             return Terms{x[0] - 2, x[1] - 1};
           },
       .equalities = [](Unknowns x) { return Terms{x[0] - 2 * x[1] + 1}; },
       .inequalities = [](Unknowns x) { return Terms{1 - x[0] * x[0] / 4 - x[1] * x[1]}; }},
      {.name = "HS28",
       .start = {-4, 1, 1},
       .solution = {0.5, -0.5, 0.5},
       .residuals =
           [](Unknowns x) {
             return Terms{x[0] + x[1], x[1] + x[2]};
           },
       .equalities = [](Unknowns x) { return Terms{x[0] + 2 * x[1] + 3 * x[2] - 1}; }},
      {.name = "HS42",
       .start = {1, 1, 1, 1},
       .solution = {2, 2, 0.6 * std::sqrt(2.0), 0.8 * std::sqrt(2.0)},
       .minimum = 28 - 10 * std::sqrt(2.0),
       .residuals =
           [](Unknowns x) {
             return Terms{x[0] - 1, x[1] - 2, x[2] - 3, x[3] - 4};
           },
       .equalities =
           [](Unknowns x) {
             return Terms{x[0] - 2, x[2] * x[2] + x[3] * x[3] - 2};
           }},
      {.name = "HS65",
       .start = {-4.5, 4.5, 0},
       .solution = {3.650461821, 3.65046168, 4.6204170507},
       .minimum = 0.9535288567,
       .residuals =
           [](Unknowns x) {
             return Terms{x[0] - x[1], (x[0] + x[1] - 10) / 3, x[2] - 5};
           },
       .inequalities = [](Unknowns x) { return Terms{48 - x[0] * x[0] - x[1] * x[1] - x[2] * x[2]}; },
       .bounds = {{-4.5, 4.5}, {-4.5, 4.5}, {-5, 5}}},
  };
}

TextbookProblem hs71() {
  return {.name = "HS71",
          .start = {1, 5, 5, 1},
          .solution = {1, 4.7429994, 3.8211503, 1.3794082},
          .minimum = 17.0140173,
          .objective = [](Unknowns x) { return Terms{x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]}; },
          .equalities =
              [](Unknowns x) { return Terms{x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40}; },
          .inequalities = [](Unknowns x) { return Terms{x[0] * x[1] * x[2] * x[3] - 25}; },
          .bounds = std::vector<Interval>(4, {1, 5})};
}

TextbookProblem hs35() {
  return {.name = "HS35",
          .start = {0.5, 0.5, 0.5},
          .solution = {4.0 / 3, 7.0 / 9, 4.0 / 9},
          .minimum = 1.0 / 9,
          .objective =
              [](Unknowns x) {
                return Terms{9 - 8 * x[0] - 6 * x[1] - 4 * x[2], 2 * x[0] * (x[0] + x[1] + x[2]),
                             2 * x[1] * x[1] + x[2] * x[2]};
              },
          .inequalities = [](Unknowns x) { return Terms{3 - x[0] - x[1] - 2 * x[2]}; },
          .bounds = std::vector<Interval>(3, {0, infinity})};
}

void check_solves(const TextbookProblem& problem, LocalMethod method) {
  INFO(problem.name);
  const Model model = textbook_model(problem, method);
  Point x = problem.start;
  const LocalSolution found = solve_locally(model, x, 1e-12);
  CHECK(found.termination == Termination::converged);
  CHECK(-found.score.value_or(-infinity) == Approx(problem.minimum).epsilon(1e-7));
  CHECK(model.violation(Evaluator(model.rows).values(x)) <= feasibility_tolerance);
  for (std::size_t j = 0; j < x.size(); ++j) CHECK(x[j] == Approx(problem.solution[j]).epsilon(1e-4));
}

/// sin(x y) and exp(x), which no arithmetic traces.
class SineAndExponential final : public Routine {
 public:
  [[nodiscard]] std::size_t outputs() const override { return 2; }
  void run(std::span<const double> x, std::span<double> values, std::span<double> jacobian) const override {
    values[0] = std::sin(x[0] * x[1]);
    values[1] = std::exp(x[0]);
    if (jacobian.empty()) return;
    jacobian[0] = x[1] * std::cos(x[0] * x[1]);
    jacobian[1] = x[0] * std::cos(x[0] * x[1]);
    jacobian[2] = values[1];
    jacobian[3] = 0;
  }
};

/// The same formula for the same seed, of every operation and of constants.
Terms random_formula(Unknowns x, std::uint64_t seed) {
  Random random{seed};
  Terms terms(x.begin(), x.end());
  terms.insert(terms.end(), {0, 1, 0.5});
  for (int k = 0; k < 40; ++k) {
    const Traced u = terms[random.below(terms.size())];
    const Traced v = terms[random.below(terms.size())];
    const Terms called = Tape::call(std::make_shared<SineAndExponential>(), {u / (1 + u * u), x[0]});
    const Terms choices = {u + v, -u - v, u * v, u / (1 + v * v), sqrt(1 + u * u), called[0], called[1]};
    terms.push_back(choices[random.below(choices.size())]);
  }
  return terms;
}

}  // namespace

TEST_CASE("a tape's derivatives agree with central differences on random formulas") {
  constexpr double h = 1e-6;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    INFO(seed);
    Random random{seed, 1};
    Point x(1 + seed);  // Up to three groups of lanes.
    for (double& value : x) value = random.uniform(-1, 1);
    const Tape tape(x.size(), [&](Unknowns y) { return random_formula(y, seed); });
    Evaluator evaluator(tape);
    evaluator.values(x);
    const std::vector<double> jacobian = evaluator.jacobian();
    double gap = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      Point moved = x;
      moved[j] += h;
      const std::vector<double> above = evaluator.values(moved);
      moved[j] -= 2 * h;
      const std::vector<double> below = evaluator.values(moved);
      for (std::size_t i = 0; i < above.size(); ++i)
        gap = std::max(gap, std::abs((above[i] - below[i]) / (2 * h) - jacobian[i * x.size() + j]));
    }
    CHECK(gap < 1e-6);
  }
}

TEST_CASE("a tape that is replayed with some inputs held has the same values") {
  const Tape whole(3, [](Unknowns x) { return random_formula(x, 7); });
  const Tape held(1, [&](Unknowns x) { return whole.replay(Terms{x[0], 0.25, 0}); });
  const std::vector<double> expected = Evaluator(whole).values(Point{0.7, 0.25, 0});
  const std::vector<double> found = Evaluator(held).values(Point{0.7});
  CHECK(found == expected);
}

TEST_CASE("the active-set SQP method solves Rosenbrock's and Hock and Schittkowski's problems") {
  for (const TextbookProblem& problem : sums_of_squares()) check_solves(problem, LocalMethod::sqp);
  check_solves(hs35(), LocalMethod::sqp);
  check_solves(hs71(), LocalMethod::sqp);
}

TEST_CASE("the penalty method solves those of them that are sums of squares") {
  for (const TextbookProblem& problem : sums_of_squares()) check_solves(problem, LocalMethod::least_squares);
}

TEST_CASE("an optional equality makes a double root exact") {
  // The constraint is singular wherever it holds, which is at x = -1 and x = 1.
  const TextbookProblem problem{
      .name = "double roots",
      .start = {0.8, 0},
      .solution = {},
      .residuals =
          [](Unknowns x) {
            return Terms{x[0] - 2, x[1] - x[0]};
          },
      .equalities = [](Unknowns x) { return Terms{(x[0] * x[0] - 1) * (x[0] * x[0] - 1)}; }};
  Model model = textbook_model(problem, LocalMethod::least_squares);
  Fit& fit = model.fit.value();
  fit.optional_equalities = Tape(2, [](Unknowns x) { return Terms{x[0] * x[0] - 1}; });
  Point x = problem.start;
  CHECK(solve_locally(model, x, 1e-12).score.value_or(0) == Approx(-1).epsilon(1e-11));
}

TEST_CASE("a warm start chooses among the minima of Himmelblau's function") {
  // A start that meets the constraints is not steered, so there is one that it misses.
  const TextbookProblem problem{.name = "Himmelblau",
                                .start = {1, 1, 0},
                                .solution = {3, 2, 3},
                                .residuals =
                                    [](Unknowns x) {
                                      return Terms{x[0] * x[0] + x[1] - 11, x[0] + x[1] * x[1] - 7};
                                    },
                                .equalities = [](Unknowns x) { return Terms{x[2] - x[0]}; }};
  check_solves(problem, LocalMethod::least_squares);
  Model model = textbook_model(problem, LocalMethod::least_squares);
  model.fit.value().features = Tape(3, [](Unknowns x) { return Terms{x[0]}; });
  Point x = problem.start;
  solve_locally(model, x, 1e-12, {}, {.features = {-3}});
  CHECK(x[0] == Approx(-2.805118).epsilon(1e-6));
  CHECK(x[1] == Approx(3.131312).epsilon(1e-6));
}

TEST_CASE("the local solvers say why they ended") {
  for (const LocalMethod method : {LocalMethod::sqp, LocalMethod::least_squares}) {
    INFO(static_cast<int>(method));
    TextbookProblem problem = rosenbrock();
    const auto solve = [&](const StopRequest& stop) {
      Point x = problem.start;
      return solve_locally(textbook_model(problem, method), x, 1e-10, stop);
    };
    int asked = 0;
    const LocalSolution stopped = solve([&] { return ++asked > 3; });
    CHECK(stopped.termination == Termination::stopped);
    CHECK(stopped.score.value_or(-infinity) >= -24.2);  // That of the start.

    problem.equalities = [](Unknowns x) { return Terms{x[0] * x[0] + x[1] * x[1] + 1}; };
    CHECK(solve({}).termination == Termination::infeasible);
    CHECK_FALSE(solve({}).score);

    problem.equalities = [](Unknowns x) { return Terms{sqrt(x[0]) - 1}; };
    CHECK(solve({}).termination == Termination::not_finite);
  }
  Point x = rosenbrock().start;
  const Model model = textbook_model(rosenbrock(), LocalMethod::sqp);
  CHECK(run_slsqp(model, x, 1e-12, 5) == Termination::iteration_limit);
  CHECK(run_slsqp(model, x, 1e-12, 500) == Termination::converged);
}

TEST_CASE("a point is moved inside the constraints by the margin, at a cost of that order") {
  constexpr double margin = 1e-7;
  const Model model = textbook_model(hs71(), LocalMethod::sqp);
  Point projected = hs71().solution;
  REQUIRE(step_inside(model, projected, margin));
  for (const Point& x : {projected, interior_optimum(model, hs71().solution, margin).value()}) {
    const std::vector<double> values = Evaluator(model.rows).values(x);
    CHECK(-values[0] == Approx(hs71().minimum).epsilon(1e-6));
    CHECK(std::abs(values[1]) <= margin / 100);
    CHECK(values[2] > margin / 2);
    CHECK(x[0] > 1 + margin / 2);
  }
}

TEST_CASE("the penalised step makes the gradient of its convex function vanish") {
  constexpr std::size_t n = 6;
  constexpr double weight = 30;
  Random random{4};
  const auto numbers = [&](std::size_t count) {
    std::vector<double> x(count);
    for (double& value : x) value = random.uniform(-1, 1);
    return x;
  };
  for (int trial = 0; trial < 20; ++trial) {
    const Rows hessian = gram_of_columns({2 * n, n, numbers(2 * n * n)});
    const Rows a{2, n, numbers(2 * n)};
    const Rows g{9, n, numbers(9 * n)};
    const std::vector<double> gradient = numbers(n);
    const std::vector<double> equalities = numbers(a.count);
    const std::vector<double> inequalities = numbers(g.count);
    std::vector<double> multipliers(g.count);
    const std::vector<double> d =
        PenalisedStep(hessian, gradient, a, g, weight).solve(equalities, inequalities, multipliers);
    for (std::size_t j = 0; j < n; ++j) {
      double slope = times(hessian, d)[j] + gradient[j];
      for (std::size_t i = 0; i < a.count; ++i)
        slope += weight * weight * (equalities[i] + times(a, d)[i]) * a[i][j];
      for (std::size_t i = 0; i < g.count; ++i)
        slope += weight * weight * std::min(0.0, inequalities[i] + times(g, d)[i]) * g[i][j];
      CHECK(std::abs(slope) < 1e-7);
    }
  }
}

TEST_CASE("the line search finds a maximum inside an interval, and one at its end") {
  const auto f = [](double x) { return x * std::exp(-x); };
  CHECK(largest_within(f, 0, 7).place == Approx(1).epsilon(1e-6));
  CHECK(largest_within(f, 2, 7).place == 2);
}
