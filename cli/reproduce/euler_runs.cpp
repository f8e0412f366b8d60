#include "reproduce/euler_runs.hpp"

namespace tabopt::cli::paper {

EulerOptions euler_options(const Named& named, EulerCase problem, double mach) {
  return {.problem = problem, .method = named.method(), .mach = mach, .detector = EulerDetector::global};
}

double first_step(EulerOptions options, StepRule rule) {
  options.method = imex1.method();
  options.step = rule;
  options.final_time = 100;
  options.reference = false;
  options.threads = 1;
  options.on_step = [](const RunProgress& /*progress*/) { return false; };
  return solve_euler(options).time;
}

}  // namespace tabopt::cli::paper
