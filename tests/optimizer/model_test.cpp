#include <cmath>

#include <doctest/doctest.h>

#include "certify/certify.hpp"
#include "families/convex.hpp"
#include "multistart/level.hpp"
#include "numerics/random.hpp"
#include "problem/specify.hpp"
#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::optimizer;

namespace {

std::vector<Problem> assorted_problems() {
  std::vector<Problem> problems(7);
  problems[1].stages = 6;
  problems[1].stability = Stability::l_stable;
  problems[2].family = Family::type_a;
  problems[3].stiffly_accurate = true;
  problems[4].objective = Objective::error;
  problems[5].objective = problems[6].objective = Objective::ssp;
  problems[5].family = Family::sdirk;
  problems[6].family = Family::ck;
  problems[6].ssp_ratio = 0.5;
  return problems;
}

/// The largest relative gap between the tape's derivatives and central differences.
double derivative_gap(const Model& model, Random& random) {
  Point x(model.bounds.size());
  for (double& value : x) value = random.uniform(0.1, 0.3);
  Evaluator evaluator(model.rows);
  evaluator.values(x);
  const std::vector<double> jacobian = evaluator.jacobian();
  const double h = 1e-6;
  double gap = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    Point moved = x;
    moved[j] += h;
    const std::vector<double> above = evaluator.values(moved);
    moved[j] -= 2 * h;
    const std::vector<double> below = evaluator.values(moved);
    for (std::size_t i = 0; i < above.size(); ++i) {
      const double exact = jacobian[i * x.size() + j];
      gap = std::max(gap, std::abs((above[i] - below[i]) / (2 * h) - exact) /
                              (1 + std::abs(exact) + std::abs(above[i])));
    }
  }
  return gap;
}

}  // namespace

TEST_CASE("derivatives agree with differences in both systems of coordinates") {
  Random random{1};
  for (const Problem& problem : assorted_problems()) {
    INFO(problem.command_line());
    const Specification spec = specify(problem, problem.stages);
    CHECK(derivative_gap(ButcherModel(spec).model, random) < 1e-5);
    CHECK(derivative_gap(ConvexModel(spec).model(), random) < 1e-5);
  }
}

TEST_CASE("the derivatives of the wave error and its preference agree with differences") {
  Random random{3};
  for (const Family family : {Family::ars, Family::type_a, Family::ck, Family::sdirk}) {
    Problem problem;
    problem.family = family;
    problem.objective = Objective::wave;
    INFO(problem.command_line());
    CHECK(derivative_gap(ButcherModel(specify(problem, problem.stages)).model, random) < 1e-5);
  }
}

TEST_CASE("the adjoint of the stiff error agrees with differences, for a pair and for a single method") {
  Random random{2};
  for (const Family family : {Family::ck, Family::sdirk}) {
    Problem problem;
    problem.family = family;
    problem.objective = Objective::stiff_error;
    problem.min_epsilon = 1e-3;
    CHECK(derivative_gap(ButcherModel(specify(problem, 3)).model, random) < 1e-5);
  }
}

TEST_CASE("an unused stage keeps a scheme certified, and adds 1 to the sum") {
  const Level lower(specify(Problem(), 3));
  const Level upper(specify(Problem(), 4));
  const Certified tvd3{flatten(tabopt::testing::built_in("tvd3"), lower.spec().layout)};
  CHECK(embed_exactly(upper.coordinates(), lower.coordinates(), tvd3).value().score ==
        doctest::Approx(3 + 3.0 / 8 + 7.0 / 48 + 32.0 / 37));
}

TEST_CASE("the default family needs 4 equations at order 3, and 13 at order 4") {
  // 1, 1, 3 and 9 conditions at the orders 1 to 4; the first is built into the parametrisation.
  Problem problem;
  CHECK(ButcherModel(specify(problem, 4)).model.equality_count == 4);
  problem.order = 4;
  CHECK(ButcherModel(specify(problem, 6)).model.equality_count == 13);
}

TEST_CASE("convex coordinates reproduce the paper's TVD3, which is feasible in both") {
  const Specification spec = specify(Problem(), 3);
  const Entries entries = map_entries(flatten(testing::built_in("tvd3"), spec.layout), to_double);
  const ConvexModel convex(spec);
  const Point x = convex.encode(convex_form(spec, entries));
  const Entries recovered = convex.model().entries_at(x);
  for (std::size_t i = 0; i < entries.size(); ++i)
    CHECK(recovered[i] == doctest::Approx(entries[i]).epsilon(1e-12));
  CHECK(convex.model().violation(Evaluator(convex.model().rows).values(x)) < 1e-13);

  const ButcherModel butcher(spec);
  const std::vector<double> values = Evaluator(butcher.model.rows).values(butcher.encode(entries));
  CHECK(butcher.model.violation(values) < 1e-13);
  CHECK(values[0] == doctest::Approx(3.385698).epsilon(1e-6));
}
