#include <algorithm>
#include <cmath>

#include <tabopt/optimizer/pareto.hpp>
#include <tabopt/tableau/error.hpp>

namespace tabopt {
namespace {

double lambda_of(const Scheme& scheme) {
  return scheme.lambda.value_or(Coefficient()).to_double();
}

/// Sorts by rising lambda, and drops each scheme that another matches or beats in both respects.
void keep_front(std::vector<Scheme>& schemes) {
  std::ranges::stable_sort(schemes, std::greater(), lambda_of);
  std::vector<Scheme> front;
  for (Scheme& scheme : schemes) {
    if (!front.empty() && scheme.theta.back().to_double() <= front.back().theta.back().to_double() + 1e-8)
      continue;
    if (!front.empty() && lambda_of(scheme) >= lambda_of(front.back()) - 1e-8) front.pop_back();
    front.push_back(std::move(scheme));
  }
  schemes.assign(front.rbegin(), front.rend());
}

}  // namespace

void ParetoOptions::check(Problem problem) const {
  if (points < 2 || points > 1000) throw InputError("`points` must be from 2 to 1000");
  if (search.target || !search.checkpoint.empty()) throw InputError("a front takes no target or checkpoint");
  problem.objective = Objective::cfl;
  if (!problem.has_blend())
    throw InputError("a front needs a TVD blend, which only the families ars and type-a have");
  problem.check();
  search.check();
}

ParetoSummary pareto_front(Problem problem, const ParetoOptions& options) {
  options.check(problem);
  problem.objective = Objective::cfl;
  ParetoSummary summary;
  SearchOptions each = options.search;
  if (each.time_limit) *each.time_limit /= options.points;
  const auto add_point = [&](int finished) {
    SearchSummary found = search(problem, each);
    if (found.scheme) summary.front.push_back(std::move(*found.scheme));
    if (summary.front.empty()) summary.advice = found.advice;
    summary.interrupted = found.stopped == StopReason::interrupt;
    if (options.on_point) options.on_point(finished);
  };
  add_point(1);
  if (summary.front.empty()) return summary;

  const double least = problem.min_lambda;
  const double most = lambda_of(summary.front.front());
  problem.objective = Objective::weight;
  for (int point = 0; point + 1 < options.points && !summary.interrupted; ++point) {
    // Four decimals keep each scheme's command short.
    const double even = least + (most - least) * point / (options.points - 1);
    problem.min_lambda = std::max(least, std::round(even * 1e4) / 1e4);
    add_point(point + 2);
  }
  keep_front(summary.front);
  return summary;
}

}  // namespace tabopt
