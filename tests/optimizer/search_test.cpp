#include <atomic>
#include <cmath>

#include <doctest/doctest.h>

#include <tabopt/optimizer/pareto.hpp>
#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/stability.hpp>
#include <tabopt/verify/claims.hpp>

#include "optimizer/searching.hpp"

using namespace tabopt;
using namespace tabopt::testing;

TEST_CASE("the default problem reaches its best known values from every seed") {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    CHECK(reach(problem_of(3, 3, Objective::sum), 3.396238, seed) > 3.385698);  // The paper's TVD3.
    CHECK(reach(problem_of(4, 3, Objective::sum), 4.667870, seed) > 4.557971);  // Its TVD3(4).
    reach(problem_of(5, 3, Objective::sum), 5.843689, seed);
  }
}

TEST_CASE("at the paper's last weight a larger step is certified") {
  Problem problem = problem_of(4, 3, Objective::cfl);
  problem.min_weight = 0.49978;
  const SearchSummary summary = search(problem, with_restarts(60));
  CHECK(summary.objective > 0.659);
  CHECK(certified(summary).theta.back().to_double() >= 0.49978);
}

TEST_CASE("published optimal SSP coefficients are reached and not exceeded") {
  // Spiteri and Ruuth (2002); Ketcheson (2008); Ketcheson, Macdonald and Gottlieb (2009).
  const auto check = [](int stages, int order, Family family, double optimum) {
    CHECK(reach(problem_of(stages, order, Objective::ssp, family), optimum) < optimum + 1e-6);
  };
  check(5, 2, Family::erk, 4);
  check(5, 3, Family::erk, 2.650629);
  check(5, 4, Family::erk, 1.508180);
  check(10, 4, Family::erk, 6);
  check(3, 2, Family::dirk, 6);
  check(3, 3, Family::sdirk, 2 + std::sqrt(8.0));
}

TEST_CASE("a rational optimum is written in fractions") {
  const Scheme scheme = certified(search(problem_of(3, 3, Objective::ssp, Family::erk), with_restarts(20)));
  CHECK(scheme.explicit_part.value().tableau.b.back().text() == "2/3");  // Shu and Osher's method.
}

TEST_CASE("the error objective finds Ralston's method") {
  const SearchSummary summary = search(problem_of(2, 2, Objective::error, Family::erk), with_restarts(20));
  const Scheme scheme = certified(summary);
  CHECK(scheme.explicit_part.value().tableau.a(1, 0).to_double() == doctest::Approx(2.0 / 3));
  CHECK(summary.objective == doctest::Approx(principal_error_norm(scheme, 2)).epsilon(1e-6));
}

TEST_CASE("stability, structure, bounds and pins hold on the written digits") {
  Problem problem = problem_of(4, 3, Objective::weight);
  problem.stability = Stability::l_stable;
  const Scheme stable = certified(search(problem, with_restarts(200)));
  CHECK(linear_stability(stable.pair().implicit_part, 1e-30).l_stable);

  problem = problem_of(5, 3, Objective::weight);
  problem.stiffly_accurate = true;
  CHECK(certified(search(problem, with_restarts(60))).pair().stiffly_accurate());

  problem = problem_of(4, 3, Objective::sum);
  problem.equal_diagonals = true;
  problem.max_abscissa = 0.85;
  problem.pins = {"ai22=1/5"};
  const Tableau<Coefficient> implicit = certified(search(problem, with_restarts(60))).pair().implicit_part;
  for (std::size_t k = 1; k < 4; ++k) CHECK((implicit.a(k, k) == Coefficient("1/5")));
  for (const double c : row_sums(map_entries(implicit.a, to_double))) CHECK(c <= 0.85 + 1e-15);
}

TEST_CASE("an optimum that has no interior is certified at no cost") {
  // The family of ARS(2,2,2), where lambda = sqrt(2) needs exactly the last weight sqrt(2) - 1.
  Problem problem = problem_of(3, 2, Objective::sum);
  problem.stiffly_accurate = problem.equal_diagonals = true;
  const SearchSummary summary = search(problem, with_restarts(50));
  certified(summary);
  CHECK(std::abs(summary.objective - (1 + 2 * std::sqrt(2.0))) < 1e-9);
}

TEST_CASE("degenerate families lose nothing in certifying") {
  Problem equal = problem_of(4, 2, Objective::sum, Family::type_a);
  equal.equal_diagonals = true;
  Problem stable = problem_of(4, 2, Objective::cfl);
  stable.stability = Stability::l_stable;
  for (const Problem& problem : {equal, stable, problem_of(4, 3, Objective::cfl, Family::type_a)}) {
    INFO(problem.command_line());
    const SearchSummary summary = search(problem, with_restarts(100));
    certified(summary);
    for (const std::string& warning : summary.warnings) CHECK(!contains(warning, "could not be certified"));
  }
}

TEST_CASE("a weight pinned at 0 leaves most starts feasible") {
  Problem problem;
  problem.pins = {"theta3=0"};
  const SearchSummary summary = search(problem, with_restarts(60));
  CHECK(is_zero(certified(summary).theta[2]));
  CHECK(summary.feasible > 20);
}

TEST_CASE("every family and order yields a certified scheme") {
  Problem separate = problem_of(3, 3, Objective::sum);
  separate.separate_weights = separate.separate_abscissae = true;
  Problem ssp_pair = problem_of(3, 2, Objective::ssp, Family::type_a);
  ssp_pair.ssp_ratio = 2;
  for (const Problem& problem :
       {problem_of(3, 1, Objective::weight), problem_of(5, 4, Objective::weight),
        problem_of(2, 2, Objective::sum, Family::type_a), problem_of(3, 3, Objective::ssp, Family::ck),
        problem_of(4, 3, Objective::error), problem_of(6, 5, Objective::error, Family::erk), separate,
        ssp_pair}) {
    INFO(problem.command_line());
    CHECK(certified(search(problem, with_restarts(40))).claims.order.value() == problem.order);
  }
}

TEST_CASE("one more stage is never worse, even after very few starts") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    double previous = 0;
    for (int stages = 3; stages <= 6; ++stages) {
      const double value = search(problem_of(stages, 3, Objective::weight), with_restarts(4, seed)).objective;
      CHECK(value >= previous - 1e-6);
      previous = value;
    }
    CHECK(previous > 0);
  }
}

TEST_CASE("the number of threads does not change the file") {
  SearchOptions options = with_restarts(50, 7);
  options.threads = 1;
  const std::string alone = scheme_to_json(search({}, options).scheme.value());
  options.threads = 3;
  CHECK(scheme_to_json(search({}, options).scheme.value()) == alone);
}

TEST_CASE("a starting scheme is improved on") {
  SearchOptions options = with_restarts(1);
  options.start = built_in("tvd3-4");
  CHECK(search({}, options).objective >= 4.557971);
  CHECK(contains(input_error_of([&] { search(problem_of(3, 3, Objective::sum), options); }), "has 4 stages"));
}

TEST_CASE("an interrupted search keeps a scheme, and resumes to the unbroken result") {
  const TemporaryFolder folder;
  SearchOptions options = with_restarts(80);
  const std::string unbroken = scheme_to_json(search({}, options).scheme.value());

  std::atomic<bool> stop = false;
  options.checkpoint = folder.path("run.ckpt");
  options.threads = 1;
  options.interrupted = [&] { return stop.load(); };
  options.on_progress = [&](const SearchProgress& progress) { stop = progress.restarts >= 20; };
  const SearchSummary broken = search({}, options);
  CHECK(broken.stopped == StopReason::interrupt);
  certified(broken);

  options.interrupted = nullptr;
  const SearchSummary resumed = search({}, options);
  CHECK(resumed.resumed >= 20);
  CHECK(resumed.resumed < 80);
  CHECK(scheme_to_json(resumed.scheme.value()) == unbroken);
}

TEST_CASE("a foreign or damaged checkpoint is refused and left as it is") {
  const TemporaryFolder folder;
  SearchOptions options = with_restarts(5);
  options.checkpoint = folder.path("run.ckpt");
  search({}, options);
  const std::string good = folder.read("run.ckpt");
  CHECK(
      contains(input_error_of([&] { search(problem_of(3, 3, Objective::sum), options); }), "another search"));
  CHECK(folder.read("run.ckpt") == good);

  std::string altered = good;
  altered.replace(altered.find("\"starts\":5"), 10, "\"starts\":4");
  for (const std::string& bad :
       {altered, good.substr(0, good.size() / 2), std::string(), std::string("[1]")}) {
    folder.write("run.ckpt", bad);
    CHECK(contains(input_error_of([&] { search({}, options); }), "damaged"));
    CHECK(folder.read("run.ckpt") == bad);
  }
}

TEST_CASE("a checkpoint in the first format still opens") {
  const TemporaryFolder folder;
  SearchOptions options = with_restarts(4);
  options.checkpoint = folder.path("run.ckpt");
  std::filesystem::copy_file(source_folder() / "tests/optimizer/format-1.ckpt", options.checkpoint);
  const SearchSummary summary = search({}, options);
  CHECK(summary.resumed == 4);
  CHECK(summary.objective == doctest::Approx(4.667870).epsilon(1e-6));
}

TEST_CASE("bad and impossible requests are explained") {
  CHECK(contains(search(problem_of(2, 4, Objective::sum)).advice, "raise `stages`"));
  Problem problem;
  problem.min_weight = 0.9;  // Above the bound 1 - 1/n.
  CHECK(contains(search(problem, with_restarts(20)).advice, "lower `min_weight`"));

  const auto refusal = [](std::vector<std::string> pins) {
    Problem pinned;
    pinned.pins = std::move(pins);
    return input_error_of([&] { pinned.check(); });
  };
  CHECK(contains(refusal({"ai21=1"}), "fixes this entry at 0"));
  CHECK(contains(refusal({"ai55=1"}), "not between 1 and 4"));
  CHECK(contains(refusal({"x=1"}), "NAME=VALUE"));
  CHECK(contains(refusal({"be2=0.3", "bi2=0.4"}), "contradict"));
  CHECK(contains(input_error_of([] { problem_of(17, 3, Objective::sum).check(); }), "`stages`"));
  CHECK(contains(input_error_of([] { problem_of(4, 3, Objective::sum, Family::erk).check(); }),
                 "`objective` ssp"));
}

TEST_CASE("without a floor on the last weight the best sum is IMEX Euler, with a warning") {
  Problem problem;
  problem.min_weight = 0;
  const SearchSummary summary = search(problem);
  CHECK(summary.objective == doctest::Approx(5).epsilon(1e-6));
  CHECK(contains(summary.warnings.at(0), "only IMEX Euler"));
}

TEST_CASE("an L-stable pair that amplifies stiff waves draws a warning, and the advice in it works") {
  Problem problem = problem_of(4, 3, Objective::weight);
  problem.stability = Stability::l_stable;
  CHECK(contains(search(problem).warnings.at(0), "amplifies stiff waves 4 times"));
  problem.min_diagonal = 0.1;
  const SearchSummary safe = search(problem);
  CHECK(safe.objective > 0.4);
  CHECK(safe.warnings.empty());
}

TEST_CASE("the front falls, and lies above the paper's TVD3(4)") {
  ParetoOptions options;
  options.points = 4;
  options.search = with_restarts(30);
  Problem problem;
  problem.min_lambda = 0.5471;
  const std::vector<Scheme> front = pareto_front(problem, options).front;
  REQUIRE(front.size() == 4);
  CHECK(front[0].theta.back().to_double() > 0.5316);
  for (std::size_t i = 1; i < front.size(); ++i) {
    CHECK(front[i].lambda.value().to_double() > front[i - 1].lambda.value().to_double());
    CHECK(front[i].theta.back().to_double() < front[i - 1].theta.back().to_double());
  }
}
