#include "report/options.hpp"

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/export.hpp>

namespace tabopt::reporting {

Method method_of(const CaseRequest& request, const NamedScheme& scheme) {
  Method method{scheme.scheme, scheme.mode.value_or(request.mode.value_or(SolveMode::mood))};
  if (method.mode != SolveMode::tvd) method.candidate = request.candidate;
  method.reuse_stages = !request.no_reuse;
  return method;
}

AdvectionOptions advection_options(const CaseRequest& request) {
  AdvectionOptions options;
  options.problem = std::get<AdvectionCase>(request.problem);
  for (const double epsilon : request.epsilon) options.epsilon = epsilon;
  options.final_time = request.final_time.value_or(options.final_time);
  options.lambda = request.lambda;
  options.space = request.space == EulerSpace::upwind ? AdvectionSpace::upwind : AdvectionSpace::third;
  options.limit_candidate = !request.no_limiter;
  options.centre_candidate = !request.upwind_implicit;
  options.profile = request.profile;
  return options;
}

EulerOptions euler_options(const CaseRequest& request, const CaseHooks& hooks) {
  EulerOptions options;
  options.problem = std::get<EulerCase>(request.problem);
  options.mach = request.mach;
  options.gamma = request.gamma;
  options.final_time = request.final_time;
  if (request.cfl) options.step = {StepRule::Kind::material, *request.cfl};
  if (request.acoustic_cfl) options.step = {StepRule::Kind::acoustic, *request.acoustic_cfl};
  if (request.dt) options.step = {StepRule::Kind::fixed, *request.dt};
  options.space = request.space;
  options.boundary_x = request.boundary_x ? request.boundary_x : request.boundary;
  options.boundary_y = request.boundary_y ? request.boundary_y : request.boundary;
  if (!request.velocity.empty()) options.velocity = {request.velocity[0], request.velocity[1]};
  options.density_ratio = request.density_ratio;
  options.detector = request.detector.value_or(options.detector);
  options.xi = request.xi.value_or(options.xi);
  options.start = request.start;
  options.reference = !request.no_reference;
  options.threads = request.threads;
  options.snapshot_times = request.snapshots;
  options.reference_deadline = hooks.deadline;
  return options;
}

OdeParameters ode_parameters(const CaseRequest& request) {
  if (request.cells.size() > 1) throw InputError("`cells`", "an ODE case takes one value");
  OdeParameters parameters{.final_time = request.final_time};
  for (const std::size_t cells : request.cells) parameters.cells = cells;
  return parameters;
}

SolveMode ode_mode(const CaseRequest& request, const NamedScheme& named) {
  const SolveMode mode = named.mode.value_or(request.mode.value_or(SolveMode::unlimited));
  if (has_cascade(mode))
    throw InputError(named.mode ? named.label() : "`mode`",
                     "an ODE has no bounds to keep, so it runs unlimited or tvd");
  return mode;
}

Scheme ode_scheme(const CaseRequest& request, const NamedScheme& named, const CaseHooks& hooks) {
  const Method method = method_of(request, named);
  const auto warn_of = [&](const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) hooks.warn(fmt::format("{}: {}", named.label(), warning));
  };
  if (ode_mode(request, named) == SolveMode::tvd) {
    Scheme blended = blend_as_pair(method.scheme);
    warn_of(parachute_warnings(method.mode, plan_method(method)));
    return blended;
  }
  warn_of(stiffness_warnings(method.scheme, "the ending :tvd"));
  return method.scheme;
}

ProgressHandler watched(const CaseHooks& hooks, const std::string& label) {
  return [handler = hooks.watch(label), deadline = hooks.deadline](const RunProgress& progress) {
    return (!handler || handler(progress)) && !deadline.passed();
  };
}

}  // namespace tabopt::reporting
