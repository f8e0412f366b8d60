#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/solver/trials.hpp>
#include <tabopt/tableau/error.hpp>

#include "run_support.hpp"

namespace tabopt::study {
namespace {

AdvectionPlan plan_of(const AdvectionOptions& options) {
  return plan_advection(options);
}

EulerPlan plan_of(const EulerOptions& options) {
  return plan_euler(options);
}

/// The implicit solves of each level, when it is run from its first stage.
std::vector<int> level_costs(const AdvectionPlan& plan, SolveMode mode) {
  std::vector<int> costs;
  if (mode != SolveMode::tvd) costs.push_back(implicit_solves(plan.method.candidate));
  if (mode != SolveMode::unlimited) costs.push_back(implicit_solves(plan.method.parachute));
  return costs;
}

std::vector<int> level_costs(const EulerPlan& plan, SolveMode /*mode*/) {
  std::vector<int> costs;
  costs.reserve(plan.levels.size());
  for (const EulerLevel& level : plan.levels) {
    costs.push_back(implicit_solves(level.is_parachute_form ? plan.method.parachute : plan.method.candidate));
  }
  return costs;
}

/// The least that a step can cost. Throws InputError unless `solves` pay for the dearest one.
template <class Options>
std::size_t least_step_cost(const Options& options, std::size_t solves) {
  const std::vector<int> costs = level_costs(plan_of(options), options.method.mode);
  std::size_t most = 0;
  for (const int cost : costs) most += cost;
  const int least = *std::min_element(costs.begin(), costs.end());
  if (least == 0) throw InputError("it can step with no implicit solve, so solves cannot set its step");
  if (solves < most)
    throw InputError(fmt::format("one step may take {} implicit solves, not {}", most, solves));
  return least;
}

template <class Options>
auto checked_plan(Options options, const Resolution& resolution) {
  if (resolution.steps && resolution.solves) throw InputError("give the steps or the solves, not both");
  options.cells = resolution.cells;
  if (resolution.steps) return plan_of(with_steps(options, *resolution.steps));
  if (!resolution.solves) return plan_of(options);
  return plan_of(with_steps(options, *resolution.solves / least_step_cost(options, *resolution.solves)));
}

Trial trial_of(const AdvectionOptions& options) {
  AdvectionSummary summary = solve_advection(options);
  Trial trial{.resolution = {},
              .total_cells = summary.plan.cells,
              .run = summary,
              .lambda = summary.plan.lambda,
              .overshoot = summary.overshoot};
  if (summary.failure) return trial;
  trial.errors = {summary.errors};
  trial.profile = {std::move(summary.x), std::move(summary.w), std::move(summary.exact)};
  return trial;
}

Trial trial_of(const EulerOptions& options) {
  const EulerSummary summary = solve_euler(options);
  const Grid& grid = summary.plan.grid;
  Trial trial{{}, grid.cells(), summary};
  if (summary.failure) return trial;
  if (!summary.reference && options.reference_deadline.passed()) {
    trial.run.failure = summary.no_reference_reason;
    return trial;
  }
  if (!summary.errors || !summary.reference) {
    throw InputError("the case has no reference to compare with: " + summary.no_reference_reason);
  }
  trial.errors = {summary.errors->density, summary.errors->momentum};
  const auto middle_row = [&](const Flow& flow) {
    const std::vector<double> density = flow.values(Field::density);
    const auto row = std::span(density).subspan(grid.y.cells / 2 * grid.x.cells, grid.x.cells);
    return std::vector(row.begin(), row.end());
  };
  trial.profile = {{}, middle_row(summary.flow), middle_row(*summary.reference)};
  for (std::size_t i = 0; i < grid.x.cells; ++i) trial.profile.x.push_back(grid.x.centre(i));
  return trial;
}

template <class Options>
Trial resolved_trial(Options options, const Resolution& resolution) {
  checked_plan(options, resolution);
  options.cells = resolution.cells;
  const auto in_steps = [&](std::size_t steps) { return trial_of(with_steps(options, steps)); };
  Trial trial;
  if (resolution.solves) {
    trial = within_solves(*resolution.solves, least_step_cost(options, *resolution.solves), in_steps);
  } else {
    trial = resolution.steps ? in_steps(*resolution.steps) : trial_of(options);
  }
  trial.resolution = resolution;
  return trial;
}

double step_length(double duration, std::size_t steps) {
  require_positive("the number of steps", static_cast<double>(steps));
  require_positive("the time to be divided into steps", duration);
  return duration / static_cast<double>(steps);
}

}  // namespace

AdvectionOptions with_steps(AdvectionOptions options, std::size_t steps) {
  options.lambda = step_length(options.final_time, steps) / plan_advection(options).dx;
  return options;
}

EulerOptions with_steps(EulerOptions options, std::size_t steps) {
  const EulerPlan plan = plan_euler(options);
  options.step = {StepRule::Kind::fixed, step_length(plan.final_time - plan.start_time, steps)};
  return options;
}

AdvectionPlan plan_trial(AdvectionOptions options, const Resolution& resolution) {
  return checked_plan(std::move(options), resolution);
}

EulerPlan plan_trial(EulerOptions options, const Resolution& resolution) {
  return checked_plan(std::move(options), resolution);
}

Trial run_trial(AdvectionOptions options, const Resolution& resolution) {
  return resolved_trial(std::move(options), resolution);
}

Trial run_trial(EulerOptions options, const Resolution& resolution) {
  return resolved_trial(std::move(options), resolution);
}

}  // namespace tabopt::study
