#include <algorithm>
#include <atomic>

#include <tabopt/optimizer/pareto.hpp>

#include "searching.hpp"

namespace tabopt::testing {
namespace {

bool any_mentions(const std::vector<std::string>& messages, std::string_view part) {
  return std::ranges::any_of(messages, [&](const std::string& message) { return contains(message, part); });
}

TEST_CASE("a search whose deadline has long passed does no work, and draws no conclusion") {
  SearchOptions options;
  options.deadline = Deadline(0.0).reserving(60);
  Problem problem = problem_of(16, 6, Objective::error, Family::type_a);
  problem.without_blend = true;
  const SearchSummary summary = search(problem, options);
  CHECK(summary.stopped == StopReason::time_limit);
  CHECK(summary.restarts == 0);
  CHECK(contains(summary.advice, "was stopped"));
  CHECK_FALSE(contains(summary.advice, "Relax"));
}

TEST_CASE("a search that is stopped below its number of stages keeps a scheme, and says what it is") {
  std::atomic<bool> stop = false;
  SearchOptions options;
  options.interrupted = [&] { return stop.load(); };
  options.on_progress = [&](const SearchProgress& progress) { stop = progress.best.has_value(); };
  const SearchSummary summary = search(problem_of(8, 2, Objective::ssp, Family::erk), options);
  CHECK(certified(summary).stages() == 8);
  CHECK(any_mentions(summary.warnings, "before any start with 8 stages"));
}

TEST_CASE("a front that is cut short says so") {
  std::atomic<bool> stop = false;
  ParetoOptions options{
      .points = 5, .search = with_restarts(20), .on_point = [&](int finished) { stop = finished == 2; }};
  options.search.interrupted = [&] { return stop.load(); };
  const ParetoSummary summary = pareto_front(problem_of(3, 2, Objective::cfl), options);
  CHECK(summary.interrupted);
  CHECK_FALSE(summary.front.empty());
  CHECK(any_mentions(summary.warnings, "after 2 of 5 searches"));
}

TEST_CASE("a setting that has no effect draws a warning") {
  Problem problem = problem_of(2, 2, Objective::ssp, Family::erk);
  CHECK(search(problem, with_restarts(2)).warnings.empty());
  problem.min_lambda = 0.7;
  CHECK(any_mentions(search(problem, with_restarts(2)).warnings, "`min_lambda` has no effect"));
}

}  // namespace
}  // namespace tabopt::testing
