#include <algorithm>
#include <cmath>
#include <exception>
#include <utility>

#include <fmt/format.h>

#include <tabopt/solver/ode_equation.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/threads.hpp>

#include "ode/integration.hpp"

namespace tabopt {
namespace {

/// Growth by this factor is taken for instability, long before it overflows.
constexpr double hopeless_growth = 1e50;

RunOutcome outcome_of_request(const ode::OdeSystem& system, const RunRequest& request,
                              std::span<const double> state, const Deadline& deadline) {
  if (request.scheme == nullptr || request.steps == 0 || !(request.to > request.from))
    throw InputError("a run needs a scheme, a step, and an end after its start");
  if (state.size() != system.size())
    throw InputError(fmt::format("the state has {} numbers, not {}", state.size(), system.size()));
  const double bound = std::min(system.problem().bound, hopeless_growth * (1 + ode::max_norm(state)));
  bool stopped = false;
  const ProgressHandler progress = [&](const RunProgress& now) {
    stopped = now.steps < request.steps && deadline.passed();
    return !stopped;
  };
  OdeSummary run =
      ode::run_method(ode::plan_ode_method(*request.scheme), system, {state, request.from, request.to, bound},
                      {.steps = request.steps}, progress);
  if (stopped) return {};
  if (run.failure) return {.failure = *run.failure};
  return {.state = std::move(run.y)};
}

}  // namespace

OdeEquation::OdeEquation(OdeProblem problem, std::vector<State> starts, std::string name)
    : starts_(std::move(starts)), name_(std::move(name)) {
  if (starts_.empty()) starts_.push_back(problem.initial);
  problem.initial = starts_.front();
  problem_ = std::make_shared<const OdeProblem>(std::move(problem));
  system_ = std::make_shared<const ode::OdeSystem>(*problem_);
  for (std::size_t k = 1; k < starts_.size(); ++k) {
    if (starts_[k].size() != system_->size() || std::isinf(ode::max_norm(starts_[k]))) {
      throw InputError(
          fmt::format("start {} must hold {} finite numbers, as the first does", k + 1, system_->size()));
    }
  }
}

Equation::Description OdeEquation::description() const {
  Terms terms = Terms::both;
  if (!problem_->f_explicit) terms = Terms::implicit_only;
  if (!system_->has_implicit_term()) terms = Terms::explicit_only;
  return {name_, terms, starts_.size(), problem_->start_time, problem_->final_time};
}

std::vector<RunOutcome> OdeEquation::run(std::span<const RunRequest> requests, int threads,
                                         const Deadline& deadline) {
  std::vector<RunOutcome> outcomes(requests.size());
  const int team = threads > 0 ? threads : available_cores();
#pragma omp parallel for num_threads(team) schedule(dynamic) if (team > 1 && requests.size() > 1)
  for (std::size_t k = 0; k < requests.size(); ++k) {
    const RunRequest& request = requests[k];
    try {
      if (deadline.passed()) continue;
      if (request.start >= starts_.size())
        throw InputError(fmt::format("there is no start {}", request.start + 1));
      const std::span<const double> state = request.state.empty() ? starts_[request.start] : request.state;
      outcomes[k] = outcome_of_request(*system_, request, state, deadline);
    } catch (const std::exception& error) {
      outcomes[k].failure = *error.what() != '\0' ? error.what() : "the equation threw an exception";
    } catch (...) {
      outcomes[k].failure = "the equation threw something that is no std::exception";
    }
  }
  return outcomes;
}

}  // namespace tabopt
