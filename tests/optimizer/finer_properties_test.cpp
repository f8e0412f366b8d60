#include <tabopt/optimizer/extend.hpp>
#include <tabopt/optimizer/improve.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/verify.hpp>

#include "searching.hpp"

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;

namespace {

int certified_weak_order(const Scheme& scheme) {
  const Part& part = scheme.implicit_part ? *scheme.implicit_part : scheme.explicit_part.value();
  return weak_stage_order(part.tableau, {Tolerances::scaled_to(1e-30)});
}

bool keeps_property(const ImproveSummary& summary, const char* name) {
  return std::ranges::count(summary.kept, name) == 1;
}

}  // namespace

TEST_CASE("a search reaches a weak stage order above the stage order") {
  // Both exist with four stages and order 3 (Ketcheson, Seibold, Shirokoff and Zhou; Biswas and others).
  for (const auto& [family, order] : {std::pair{Family::erk, 2}, {Family::dirk, 3}}) {
    Problem problem = problem_of(4, 3, Objective::error, family);
    problem.weak_stage_order = order;
    INFO(problem.command_line());
    CHECK(certified_weak_order(certified(search(problem, with_restarts(12)))) == order);
  }
}

TEST_CASE("polishing restores a weak stage order that rounding has blurred") {
  const Scheme given = built_in("wso-dirk744");
  CHECK(certified_weak_order(given) == 1);
  CHECK(certified_weak_order(polish(given, {.digits = 36}).scheme.value()) == 4);
}

TEST_CASE("improve keeps a weak stage order") {
  const Scheme given = parse_scheme(R"({"order": 3, "explicit": {
      "A": [[0], ["3/10"], ["2/3", 0], ["-21/320", "45/44", "-729/3520"]],
      "b": ["7/108", "500/891", "-27/44", "80/81"]}})")
                           .scheme;
  const ImproveSummary summary = improve(given, {.add_stages = 1, .search = with_restarts(8)});
  CHECK(keeps_property(summary, "weak-stage-order"));
  CHECK(certified_weak_order(certified(summary)) >= 2);
}

TEST_CASE("a bound on the next error norm holds, and costs principal error") {
  Problem problem = problem_of(5, 4, Objective::error, Family::erk);
  const SearchSummary unbounded = search(problem, with_restarts(4));
  const double limit = 0.7 * principal_error_norm(certified(unbounded), 5);
  problem.max_next_error = limit;
  const SearchSummary bounded = search(problem, with_restarts(4));
  CHECK(principal_error_norm(certified(bounded), 5) <= limit);
  CHECK(principal_error_norm(certified(bounded), 5) > 0.999 * limit);
  CHECK(bounded.objective > unbounded.objective);
}

TEST_CASE("improve does not raise the next error norm of an explicit method") {
  const Scheme given = built_in("rk4");
  const ImproveSummary summary = improve(given, {.search = with_restarts(6)});
  CHECK(keeps_property(summary, "next-error"));
  CHECK(principal_error_norm(certified(summary), 5) <= principal_error_norm(given, 5) * (1 + 1e-9));
}

TEST_CASE("extend gives an SSP method outputs that keep its bounds") {
  ExtendOptions options{
      .embedded_order = 2, .dense_order = 2, .search = with_restarts(4), .ssp_outputs = true};
  const Scheme extended = extend(built_in("ssprk33"), options).scheme.value();
  CHECK(embedded_ssp_coefficient(extended) >= 1);
  CHECK(dense_ssp_coefficient(extended) >= 1);
  CHECK(contains(input_error_of([&] { extend(built_in("rk4"), options); }), "needs an SSP method"));
  options.dense_order = 3;
  CHECK(contains(input_error_of([&] { extend(extended, options); }), "at most 2"));
}

TEST_CASE("a search finds SSP outputs at the optimal coefficient") {
  // The optimal method of order 2 with three stages has the coefficient 2, and a dense output that keeps it.
  Problem problem = problem_of(3, 2, Objective::ssp, Family::erk);
  problem.embedded_order = 1;
  problem.dense_order = 2;
  problem.ssp_outputs = true;
  const Scheme scheme = certified(search(problem, with_restarts(6)));
  const double radius = scheme.claims.ssp.value().to_double();
  CHECK(radius == Approx(2).epsilon(1e-5));
  CHECK(embedded_ssp_coefficient(scheme) >= radius - 1e-12);
  CHECK(dense_ssp_coefficient(scheme) >= radius - 1e-12);
}

TEST_CASE("improve keeps SSP outputs") {
  const ExtendOptions options{.dense_order = 2, .search = with_restarts(2), .ssp_outputs = true};
  const Scheme given = extend(built_in("ssprk33"), options).scheme.value();
  const ImproveSummary summary = improve(given, {.add_stages = 1, .search = with_restarts(6)});
  CHECK(keeps_property(summary, "ssp-outputs"));
  CHECK(dense_ssp_coefficient(certified(summary)) >= 1 - 2e-9);
}
