#include "solve_options.hpp"

#include <algorithm>
#include <utility>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/tableau/error.hpp>

#include "support/console.hpp"

namespace tabopt::cli {
namespace {

std::vector<std::pair<std::string, AnyCase>> case_names() {
  return {{"square", AdvectionCase::square},
          {"sine", AdvectionCase::sine},
          {"vortex", EulerCase::vortex},
          {"moving-vortex", EulerCase::moving_vortex},
          {"shear-layer", EulerCase::shear_layer},
          {"acoustic-riemann", EulerCase::acoustic_riemann},
          {"shear-riemann", EulerCase::shear_riemann},
          {"explosion", EulerCase::explosion},
          {"custom", EulerCase::custom}};
}

}  // namespace

void refuse_options(const Command& command, const std::vector<std::string>& names,
                    const std::string& reason) {
  for (const std::string& name : names) {
    if (command.given(name)) throw InputError(name, reason);
  }
}

void CaseArguments::add_to(Command& command) {
  command_ = &command;
  command.choice("CASE", problem_, case_names(), "The problem");
  command.choice(
      "--mode", mode_,
      {{"mood", SolveMode::mood}, {"tvd", SolveMode::tvd}, {"unlimited", SolveMode::unlimited}},
      "The candidate with the scheme's TVD blend as its parachute, the blend alone, or the candidate alone");
  command.option(
      "--candidate", candidate_, "SCHEME",
      "The pair at the top level. By default the scheme's own; under MOOD the Euler cases take ars443 "
      "in place of one that is not A-stable");
  command.choice(
      "--space", space_,
      {{"upwind", EulerSpace::upwind}, {"third", EulerSpace::third}, {"fifth", EulerSpace::fifth}},
      "The order in space; fifth is for the Euler cases (default: third, but upwind for an Euler case "
      "with --mode tvd)");
  command.option("--final-time", final_time_, "T", "When to stop (default: the case's own time)");
  add_advection_options(command);
  add_euler_options(command);
}

void CaseArguments::add_advection_options(Command& command) {
  command.group("Advection (square, sine)");
  command.option("--epsilon", advection_.epsilon, "X",
                 "The wave's height, and 1 over the fast speed (default: 1e-3 for square, 1 for sine)");
  command.option("--lambda", advection_.lambda, "X",
                 "dt / dx (default: the largest certified value, which the limiter halves)");
  command.flag("--no-limiter", no_limiter_, "Do not limit the candidate's third-order reconstruction");
  command.flag("--upwind-implicit", upwind_implicit_,
               "Give the candidate an upwind implicit term, not a centred one");
}

void CaseArguments::add_euler_options(Command& command) {
  command.group("Euler equations");
  command.option("--mach", euler_.mach, "M", "The Mach number (default: 1, but 0.01 for shear-layer)");
  command.option("--gamma", euler_.gamma, "X",
                 "The exponent of the pressure law (default: 1.4, but 1 for vortex)");
  command.option(
      "--cfl", cfl_, "X",
      "Material time steps at this Courant number (the default, at 0.5, of all cases but those below)");
  command.option("--acoustic-cfl", acoustic_cfl_, "X",
                 "Acoustic time steps at this Courant number (the default of the Riemann problems, at 0.5)");
  command.option("--dt", dt_, "X", "A fixed time step (the default of vortex, at 0.16 dx)");
  const std::vector<std::pair<std::string, std::optional<Boundary>>> boundaries = {
      {"periodic", Boundary::periodic}, {"wall", Boundary::wall}, {"zero-gradient", Boundary::zero_gradient}};
  command.choice("--boundary", boundary_, boundaries,
                 "On all sides (default: periodic, but zero-gradient in x for the Riemann problems)");
  command.choice("--boundary-x", euler_.boundary_x, boundaries, "On the left and the right");
  command.choice("--boundary-y", euler_.boundary_y, boundaries, "At the bottom and the top");
  command.option("--velocity", velocity_, "U,V",
                 "The velocity that carries a vortex (default: 1,0.5 for moving-vortex)");
  command.option("--density-ratio", euler_.density_ratio, "X",
                 "The jump of a Riemann problem (default: 1 + M^2) or of the explosion (default: 2)");
  command.choice("--detector", euler_.detector,
                 {{"global", EulerDetector::global},
                  {"local", EulerDetector::local},
                  {"literal", EulerDetector::literal}},
                 "MOOD's test: bounds on the Riemann invariants, those and a local smoothing of rough "
                 "extrema, or the paper's rule as printed");
  command.option("--xi", euler_.xi, "X",
                 "How fast the detector's thresholds follow the solution, from 0 to 1");
  command.option(
      "--initial", initial_, "FILE",
      "The state of the case custom at time 0: a CSV table of x, y, density, u, v at the centres of a "
      "uniform grid");
  command.option(
      "--restart", restart_, "FILE",
      "Continue from a .vtk or .csv state that a run wrote, with its grid, time, gas and boundaries");
  command.flag("--no-reference", no_reference_, "Do not compute the reference solution and the errors");
  command.option("--threads", euler_.threads, "N",
                 "0 for as many as the grid can use; results do not depend on it");
}

std::string CaseArguments::case_name() const {
  const auto names = case_names();
  return std::find_if(names.begin(), names.end(), [&](const auto& entry) { return entry.second == problem_; })
      ->first;
}

std::vector<std::string> CaseArguments::input_files() const {
  std::vector<std::string> files;
  if (candidate_) files.push_back(*candidate_);
  if (initial_) files.push_back(*initial_);
  return files;
}

Method CaseArguments::method() const {
  Method method;
  method.mode = mode_;
  if (candidate_ && mode_ == SolveMode::tvd)
    throw InputError("--candidate", "--mode tvd runs the blend alone");
  if (candidate_) method.candidate = read_scheme(*candidate_);
  return method;
}

AdvectionOptions CaseArguments::advection_options() const {
  refuse_options(*command_, {"--cfl", "--acoustic-cfl", "--dt"},
                 "the step of " + case_name() + " is set by --lambda");
  refuse_options(*command_,
                 {"--mach", "--gamma", "--boundary", "--boundary-x", "--boundary-y", "--velocity",
                  "--density-ratio", "--detector", "--xi", "--initial", "--restart", "--no-reference"},
                 "this is for the Euler cases, not for " + case_name());
  if (space_ == EulerSpace::fifth) throw InputError("--space", "fifth order is for the Euler cases");
  if (euler_.threads < 0) throw InputError("--threads", "must not be negative");
  AdvectionOptions options = advection_;
  options.problem = std::get<AdvectionCase>(problem_);
  options.method = method();
  options.final_time = final_time_.value_or(options.final_time);
  options.space = space_ == EulerSpace::upwind ? AdvectionSpace::upwind : AdvectionSpace::third;
  options.limit_candidate = !no_limiter_;
  options.centre_candidate = !upwind_implicit_;
  return options;
}

std::optional<StepRule> CaseArguments::step_rule() const {
  if ((cfl_ ? 1 : 0) + (acoustic_cfl_ ? 1 : 0) + (dt_ ? 1 : 0) > 1) {
    throw InputError("give only one of --cfl, --acoustic-cfl and --dt");
  }
  if (cfl_) return StepRule{StepRule::Kind::material, *cfl_};
  if (acoustic_cfl_) return StepRule{StepRule::Kind::acoustic, *acoustic_cfl_};
  if (dt_) return StepRule{StepRule::Kind::fixed, *dt_};
  return std::nullopt;
}

std::optional<Flow> CaseArguments::start() const {
  const bool custom = problem_ == AnyCase(EulerCase::custom);
  if (initial_ && restart_) throw InputError("give only one of --initial and --restart");
  if (initial_ && !custom)
    throw InputError("--initial", "this goes with the case 'custom': tabopt solve custom --initial FILE");
  if (!initial_ && !restart_) {
    if (custom) throw InputError("the case 'custom' needs --initial FILE or --restart FILE");
    return std::nullopt;
  }
  if (custom && !final_time_) throw InputError("the case 'custom' needs --final-time");
  LoadedFlow loaded = load_flow(initial_ ? *initial_ : *restart_);
  if (restart_ && !loaded.resumable) {
    throw InputError(*restart_,
                     "it holds no time, gas and boundaries to restart with; use 'custom --initial'");
  }
  if (initial_) {
    loaded.flow.time = 0;
    loaded.flow.thresholds.reset();
  }
  return std::move(loaded.flow);
}

EulerOptions CaseArguments::euler_options() const {
  refuse_options(*command_, {"--lambda"},
                 "the step of " + case_name() + " is set by --cfl, --acoustic-cfl or --dt");
  refuse_options(*command_, {"--epsilon", "--no-limiter", "--upwind-implicit"},
                 "this is for square and sine, not for " + case_name());
  EulerOptions options = euler_;
  options.problem = std::get<EulerCase>(problem_);
  options.method = method();
  options.final_time = final_time_;
  options.space = space_;
  options.step = step_rule();
  if (!options.boundary_x) options.boundary_x = boundary_;
  if (!options.boundary_y) options.boundary_y = boundary_;
  if (!velocity_.empty()) {
    if (velocity_.size() != 2) throw InputError("--velocity", "give two components, as in 1,0.5");
    options.velocity = {velocity_[0], velocity_[1]};
  }
  options.reference = !no_reference_;
  options.start = start();
  return options;
}

}  // namespace tabopt::cli
