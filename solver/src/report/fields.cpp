// The table of the options of `solve` and `compare`, and the words for their values.

#include <algorithm>

#include <tabopt/solver/case_request.hpp>

namespace tabopt {

std::vector<std::pair<std::string, AnyCase>> named_cases(CaseTask task) {
  std::vector<std::pair<std::string, AnyCase>> names;
  for (const AdvectionCaseInfo& info : advection_cases()) names.emplace_back(info.name, info.problem);
  names.emplace_back("profile", AdvectionCase::profile);
  for (const EulerCaseInfo& info : euler_cases()) {
    // A user's own flow has no reference to compare with.
    if (info.problem != EulerCase::custom || task == CaseTask::solve)
      names.emplace_back(info.name, info.problem);
  }
  for (const OdeCase& ode_case : ode_cases()) names.emplace_back(ode_case.name, &ode_case);
  return names;
}

std::string case_name(const AnyCase& problem) {
  if (const auto* ode_case = std::get_if<const OdeCase*>(&problem)) return std::string((*ode_case)->name);
  const auto cases = named_cases(CaseTask::solve);
  return std::ranges::find(cases, problem, &std::pair<std::string, AnyCase>::second)->first;
}

std::vector<CaseField> case_fields(CaseTask task) {
  using Topic = CaseField::Topic;
  using Request = CaseRequest;
  const bool solving = task == CaseTask::solve;
  const std::vector<CaseKind> all;
  const std::vector advection{CaseKind::advection};
  const std::vector euler{CaseKind::euler};
  const std::vector ode{CaseKind::ode};
  const std::vector bounded{CaseKind::advection, CaseKind::euler};
  std::vector<CaseField> fields{
      {"cells", &Request::cells},
      {"steps", &Request::steps},
      {"solves", &Request::solves},
      {"final-time", &Request::final_time, Topic::time, all, "When to stop (default: the case's own time)",
       "T"},
      {"mode", &Request::mode, Topic::method, all,
       "mood: the candidate, or the scheme's TVD parachute where that is rejected. repair: the candidate "
       "with "
       "its overshoots repaired, or the parachute where that fails. tvd: the parachute alone. unlimited: the "
       "candidate alone (default: mood, but unlimited for an ODE)"},
      {"candidate", &Request::candidate, Topic::method, bounded,
       "The pair at the top level. By default the scheme's own; under mood and repair the Euler cases take "
       "ars443 in place of one that is not A-stable",
       "SCHEME"},
      {"space", &Request::space, Topic::method, bounded,
       "The order in space; fifth is for the Euler cases (default: third, but upwind for an Euler case with "
       "--mode tvd)"},
      {"no-reuse", &Request::no_reuse, Topic::method, bounded,
       "Solve again the stages that a parachute shares with a rejected candidate, as the paper does"},
      {"initial", &Request::initial, Topic::method, all,
       solving
           ? "The state at time 0, as a CSV table. The case profile takes cell averages in a column w. The "
             "case custom takes x, y, density, u, v at the centres of a uniform grid"
           : "The wave of the case profile: a CSV table with cell averages in a column w"},
      {"lambda", &Request::lambda, Topic::advection, advection,
       "dt / dx (default: the largest certified value, which the limiter halves)"},
      {"no-limiter", &Request::no_limiter, Topic::advection, advection,
       "Do not limit the candidate's third-order reconstruction"},
      {"upwind-implicit", &Request::upwind_implicit, Topic::advection, advection,
       "Give the candidate an upwind implicit term, not a centred one"},
      {"mach", &Request::mach, Topic::euler, euler,
       "The Mach number (default: 1, but 0.01 for shear-layer and 0.001 for pulse-vortex)", "M"},
      {"gamma", &Request::gamma, Topic::euler, euler,
       "The exponent of the pressure law (default: 1.4, but 1 for vortex)"},
      {"cfl", &Request::cfl, Topic::euler, euler,
       "Material time steps at this Courant number (the default, at 0.5, of all cases but those below)"},
      {"acoustic-cfl", &Request::acoustic_cfl, Topic::euler, euler,
       "Acoustic time steps at this Courant number (the default of the Riemann problems and pulse-vortex, at "
       "0.5)"},
      {"dt", &Request::dt, Topic::euler, euler, "A fixed time step (the default of vortex, at 0.16 dx)"},
      {"boundary", &Request::boundary, Topic::euler, euler,
       "On all sides (default: periodic, but zero-gradient in x for the Riemann problems)"},
      {"boundary-x", &Request::boundary_x, Topic::euler, euler, "On the left and the right"},
      {"boundary-y", &Request::boundary_y, Topic::euler, euler, "At the bottom and the top"},
      {"velocity", &Request::velocity, Topic::euler, euler,
       "The velocity that carries a vortex (default: 1,0.5 for moving-vortex)", "U,V"},
      {"density-ratio", &Request::density_ratio, Topic::euler, euler,
       "The jump of a Riemann problem (default: 1 + M^2) or of the explosion (default: 2)"},
      {"detector", &Request::detector, Topic::euler, euler,
       "MOOD's test: bounds on the Riemann invariants, those and a local smoothing of rough extrema, or the "
       "paper's rule as printed. Under repair, global turns off the damping of rough sound (default: local)"},
      {"xi", &Request::xi, Topic::euler, euler,
       "How fast the detector's thresholds follow the solution, from 0 to 1 (default: 0.01)"},
      {"restart", &Request::restart, Topic::euler, euler,
       "Continue from a .vtk or .csv state that a run wrote, with its grid, time, gas and boundaries"},
      {"no-reference", &Request::no_reference, Topic::euler, euler,
       "Do not compute the reference solution and the errors"},
      {"tolerance", &Request::tolerance, Topic::ode, ode,
       "Choose the steps to this relative tolerance, from the embedded weights or else by step doubling",
       solving ? "X" : "X1,X2,..."},
      {"absolute-tolerance", &Request::absolute_tolerance, Topic::ode, ode, "(default: the relative one)"},
      {"snapshots", &Request::snapshots, Topic::own, euler},
      {"epsilon", &Request::epsilon, Topic::own, {CaseKind::advection, CaseKind::ode}},
      {"norm", &Request::norm, Topic::own, bounded}};
  std::erase_if(fields, [&](const CaseField& field) {
    return solving ? field.name == "solves" || field.name == "norm"
                   : field.name == "restart" || field.name == "no-reference" || field.name == "snapshots";
  });
  return fields;
}

std::vector<std::vector<std::string_view>> exclusive_case_fields(CaseTask task) {
  if (task == CaseTask::solve)
    return {{"initial", "restart"}, {"steps", "lambda", "cfl", "acoustic-cfl", "dt"}, {"tolerance", "steps"}};
  return {{"solves", "steps", "lambda", "cfl", "acoustic-cfl", "dt"},
          {"tolerance", "steps"},
          {"tolerance", "solves"}};
}

std::vector<std::pair<std::string, SolveMode>> words_for(SolveMode) {
  return {{"mood", SolveMode::mood},
          {"repair", SolveMode::repair},
          {"tvd", SolveMode::tvd},
          {"unlimited", SolveMode::unlimited}};
}

std::vector<std::pair<std::string, EulerSpace>> words_for(EulerSpace) {
  return {{"upwind", EulerSpace::upwind}, {"third", EulerSpace::third}, {"fifth", EulerSpace::fifth}};
}

std::vector<std::pair<std::string, Boundary>> words_for(Boundary) {
  return {
      {"periodic", Boundary::periodic}, {"wall", Boundary::wall}, {"zero-gradient", Boundary::zero_gradient}};
}

std::vector<std::pair<std::string, EulerDetector>> words_for(EulerDetector) {
  return {{"global", EulerDetector::global},
          {"local", EulerDetector::local},
          {"literal", EulerDetector::literal}};
}

std::vector<std::pair<std::string, study::Norm>> words_for(study::Norm) {
  return {{"l1", study::Norm::l1}, {"l2", study::Norm::l2}, {"linf", study::Norm::linf}};
}

std::vector<std::pair<std::string, Field>> words_for(Field) {
  return {{"density", Field::density},       {"momentum", Field::momentum},
          {"vorticity", Field::vorticity},   {"momentum-x", Field::momentum_x},
          {"momentum-y", Field::momentum_y}, {"u", Field::velocity_x},
          {"v", Field::velocity_y}};
}

std::vector<std::pair<std::string, FlowView>> words_for(FlowView) {
  return {{"map", FlowView::map}, {"cut", FlowView::cut}};
}

}  // namespace tabopt
