#include "reproduce/advection_runs.hpp"

#include <cmath>
#include <utility>

#include <tabopt/solver/case_figures.hpp>

namespace tabopt::cli::paper {

AdvectionOptions square_options(Method method, double epsilon, double lambda, AdvectionSpace space) {
  return {.problem = AdvectionCase::square,
          .method = std::move(method),
          .epsilon = epsilon,
          .cells = static_cast<std::size_t>(std::lround(10 * (1 + 1 / epsilon))),
          .lambda = lambda,
          .space = space};
}

Row stays_in_bounds(const std::string& label, const AdvectionSummary& run, std::string cause) {
  return {label + ": overshoot", Rule::at_most, round_off, run.overshoot, std::move(cause), "in bounds"};
}

Row leaves_bounds(const std::string& label, const AdvectionSummary& run, std::string cause) {
  return {label + ": overshoot", Rule::above, round_off, run.overshoot, std::move(cause), "out of bounds"};
}

void add_profile(Panel& panel, const AdvectionSummary& run, const std::string& label) {
  if (panel.series.empty()) {
    panel = advection_panel(run, label);
    panel.series.pop_back();
    panel.y_range = {1 - 0.3 * run.plan.epsilon, 1 + 1.3 * run.plan.epsilon};
  }
  if (run.overshoot < 10) {
    panel.series.push_back({label, run.x, run.w});
  } else {
    panel.series.push_back({label + ", blown up", {0}, {0}});
  }
}

}  // namespace tabopt::cli::paper
