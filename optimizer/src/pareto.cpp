#include <algorithm>
#include <cmath>

#include <fmt/format.h>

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
  SearchOptions each = options.search.started();
  const Deadline deadline = each.deadline;
  options.check(problem);
  problem.objective = Objective::cfl;
  ParetoSummary summary;
  int finished = 0;
  int brief = 0;
  const auto add_point = [&](int parts) {
    each.deadline = deadline.share(1.0 / parts);
    SearchSummary found = search(problem, each);
    summary.advice = found.advice;
    const bool stopped = found.stopped == StopReason::time_limit || found.stopped == StopReason::interrupt;
    if (found.scheme) {
      summary.front.push_back(std::move(*found.scheme));
      if (stopped && found.restarts < each.restarts.value_or(SearchOptions::default_restarts)) ++brief;
    }
    return stopped;
  };
  const auto count_point = [&] {
    ++finished;
    if (options.on_point) options.on_point(finished);
  };
  // The other points need this one, so it may take all the time that there is.
  for (int parts = options.points;
       add_point(parts) && summary.front.empty() && parts > 1 && !deadline.passed();)
    parts = std::max(1, parts / 3);
  count_point();
  summary.interrupted = deadline.interrupted();
  if (summary.front.empty()) return summary;

  const double least = problem.min_lambda;
  const double most = lambda_of(summary.front.front());
  problem.objective = Objective::weight;
  for (int point = 0; point + 1 < options.points && !deadline.passed(); ++point) {
    // Four decimals keep each scheme's command short.
    const double even = least + (most - least) * point / (options.points - 1);
    problem.min_lambda = std::max(least, std::round(even * 1e4) / 1e4);
    add_point(options.points - finished);
    count_point();
  }
  summary.advice.clear();
  summary.interrupted = deadline.interrupted();
  if (finished < options.points) {
    summary.warnings.push_back(fmt::format(
        "stopped early, after {} of {} searches, so the front is incomplete", finished, options.points));
  }
  if (const int empty = finished - static_cast<int>(summary.front.size()); empty > 0)
    summary.warnings.push_back(
        fmt::format("{} of the searches found no scheme, so the front may have gaps", empty));
  if (brief > 0) {
    summary.warnings.push_back(
        fmt::format("{} of the searches had fewer than {} restarts when they were stopped, so the front may "
                    "lie further out",
                    brief, each.restarts.value_or(SearchOptions::default_restarts)));
  }
  keep_front(summary.front);
  return summary;
}

}  // namespace tabopt
