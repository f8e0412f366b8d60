// One run of a case of any kind.

#include <filesystem>

#include <fmt/format.h>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/solver/trials.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "report/options.hpp"
#include "report/words.hpp"

namespace tabopt {
namespace reporting {
namespace {

constexpr const char* default_pair = "tvd3-4";
constexpr const char* default_ode_scheme = "ark436l2sa";
constexpr std::size_t default_refinement = 4;  // Of an ODE case's fewest steps.

SolvedCase solved_wave(const CaseRequest& request, const CaseHooks& hooks) {
  AdvectionOptions options = advection_options(request);
  options.method = method_of(request, request.schemes.front());
  for (const std::size_t cells : request.cells) options.cells = cells;
  for (const std::size_t steps : request.steps) options = study::with_steps(options, steps);
  const SolveMode mode = options.method.mode;
  const AdvectionPlan plan = plan_advection(options);
  for (const std::string& warning : warnings_for(mode, plan)) hooks.warn(warning);
  options.on_step = watched(hooks);
  return {request.problem, solve_advection(options), method_label(mode, plan.method), mode, options.space};
}

SolvedCase solved_flow(const CaseRequest& request, const CaseHooks& hooks) {
  EulerOptions options = euler_options(request, hooks);
  options.method = method_of(request, request.schemes.front());
  if (!request.cells.empty()) options.cells = request.cells[0];
  if (request.cells.size() == 2) options.cells_y = request.cells[1];
  for (const std::size_t steps : request.steps) options = study::with_steps(options, steps);
  const SolveMode mode = options.method.mode;
  const EulerPlan plan = plan_euler(options);
  for (const std::string& warning : warnings_for(mode, plan)) hooks.warn(warning);
  const std::string method = method_label(mode, plan.method);
  options.on_snapshot = [&](const Flow& flow) { hooks.on_snapshot(flow, method); };
  options.on_step = watched(hooks);
  EulerSummary summary = solve_euler(options);
  if (!summary.no_reference_reason.empty() && options.reference)
    hooks.warn(summary.no_reference_reason + ", so there are no errors to report");
  return {request.problem, std::move(summary), method, mode};
}

SolvedCase solved_ode(const CaseRequest& request, const CaseHooks& hooks) {
  const OdeCase& ode_case = *std::get<const OdeCase*>(request.problem);
  OdeParameters parameters = ode_parameters(request);
  for (const double epsilon : request.epsilon) parameters.epsilon = epsilon;
  parameters = with_defaults(ode_case, parameters);
  const Scheme scheme = ode_scheme(request, request.schemes.front(), hooks);
  OdeStepping stepping{.absolute_tolerance = request.absolute_tolerance,
                       .keep_history = request.keep_path && !parameters.cells};
  if (request.tolerance.empty()) {
    stepping.steps = request.steps.empty() ? default_refinement * ode_case.steps : request.steps.front();
  } else {
    stepping.relative_tolerance = request.tolerance.front();
  }

  const OdeProblem problem = make_problem(ode_case, parameters);
  SolvedOde solved{integrate(scheme, problem, stepping, watched(hooks)), &ode_case, parameters, stepping};
  try {
    if (!solved.failure) solved.reference = reference_solution(problem, watched(hooks, "reference"));
  } catch (const InputError& error) {
    hooks.warn(fmt::format("{}, so the error is not known", error.what()));
  }
  if (solved.failure && !hooks.deadline.passed() && solved.newton_iterations == 0 && parameters.epsilon)
    hooks.warn(
        "an explicit method needs steps as short as epsilon; raise --epsilon, or take an implicit scheme");
  return {request.problem, std::move(solved), scheme.name, ode_mode(request, request.schemes.front())};
}

}  // namespace
}  // namespace reporting

const RunSummary& SolvedCase::run() const {
  return std::visit([](const RunSummary& any) -> const RunSummary& { return any; }, summary);
}

SolvedCase solve_case(CaseRequest request, const CaseHooks& hooks) {
  request.prepare(CaseTask::solve);
  const bool ode = request.kind() == CaseKind::ode;
  if (request.schemes.empty()) {
    const char* name = ode ? reporting::default_ode_scheme : reporting::default_pair;
    request.schemes.push_back({name, catalogue_scheme(name).value()});
  }
  if (ode) return reporting::solved_ode(request, hooks);
  return request.kind() == CaseKind::euler ? reporting::solved_flow(request, hooks)
                                           : reporting::solved_wave(request, hooks);
}

void check_state_form(CaseKind kind, const std::string& path) {
  if (kind == CaseKind::euler) return check_flow_path(path);
  if (lower_case(std::filesystem::path(path).extension().string()) == ".vtk")
    throw InputError(path,
                     kind == CaseKind::ode ? "the ODE cases write CSV only" : "the 1D cases write CSV only");
}

}  // namespace tabopt
