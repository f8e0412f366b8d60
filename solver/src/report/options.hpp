#pragma once

#include <string>

#include <tabopt/solver/case_runs.hpp>

/// A prepared request as the solvers' own options.
namespace tabopt::reporting {

Method method_of(const CaseRequest& request, const NamedScheme& scheme);

/// All but the method, the cells, the steps and the handlers.
AdvectionOptions advection_options(const CaseRequest& request);
EulerOptions euler_options(const CaseRequest& request, const CaseHooks& hooks);

/// The final time and the cells.
OdeParameters ode_parameters(const CaseRequest& request);

/// Tvd or unlimited. Throws InputError if another was asked for.
SolveMode ode_mode(const CaseRequest& request, const NamedScheme& named);

/// The scheme itself, or in the mode tvd its blend.
Scheme ode_scheme(const CaseRequest& request, const NamedScheme& named, const CaseHooks& hooks);

/// The caller's handler for one run, which also stops that run at the deadline.
ProgressHandler watched(const CaseHooks& hooks, const std::string& label = "");

}  // namespace tabopt::reporting
