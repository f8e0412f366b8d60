#pragma once

#include <doctest/doctest.h>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/verify/claims.hpp>

#include "support/support.hpp"

namespace tabopt::testing {

inline Problem problem_of(int stages, int order, Objective objective, Family family = Family::ars) {
  Problem problem;
  problem.stages = stages;
  problem.order = order;
  problem.objective = objective;
  problem.family = family;
  return problem;
}

inline SearchOptions with_restarts(std::uint64_t restarts, std::uint64_t seed = 1) {
  SearchOptions options;
  options.restarts = restarts;
  options.seed = seed;
  return options;
}

/// The scheme as read back from its file, which must hold with no tolerance on any inequality.
inline Scheme certified(const SearchSummary& summary) {
  std::vector<std::string> warnings;
  Scheme scheme = scheme_from_json(scheme_to_json(summary.scheme.value()), warnings);
  CHECK(warnings.empty());
  CHECK(check_claims(scheme, {.tolerances = {1e-30, 1e-30, 0, 0}}).ok());
  return scheme;
}

inline double reach(const Problem& problem, double target, std::uint64_t seed = 1) {
  INFO(problem.command_line());
  SearchOptions options;
  options.target = target;
  options.seed = seed;
  const SearchSummary summary = search(problem, options);
  CHECK(summary.stopped == StopReason::target);
  certified(summary);
  return summary.objective;
}

}  // namespace tabopt::testing
