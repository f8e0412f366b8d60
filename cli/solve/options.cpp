#include "solve/options.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/solver/ode_cases.hpp>
#include <tabopt/solver/profile_file.hpp>
#include <tabopt/tableau/error.hpp>

#include "support/console.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

std::vector<std::pair<std::string, SolveMode>> mode_choices() {
  std::vector<std::pair<std::string, SolveMode>> choices;
  for (const SolveMode mode : {SolveMode::mood, SolveMode::repair, SolveMode::tvd, SolveMode::unlimited})
    choices.emplace_back(mode_name(mode), mode);
  return choices;
}

std::vector<std::pair<std::string, AnyCase>> case_names(CaseArguments::Start start) {
  std::vector<std::pair<std::string, AnyCase>> names;
  for (const AdvectionCaseInfo& info : advection_cases()) names.emplace_back(info.name, info.problem);
  names.emplace_back("profile", AdvectionCase::profile);
  for (const EulerCaseInfo& info : euler_cases()) {
    if (info.problem != EulerCase::custom || start == CaseArguments::Start::any)
      names.emplace_back(info.name, info.problem);
  }
  for (const OdeCase& ode_case : ode_cases()) names.emplace_back(ode_case.name, &ode_case);
  return names;
}

}  // namespace

std::string_view mode_name(SolveMode mode) {
  constexpr std::array names = {"mood", "tvd", "unlimited", "repair"};
  return names.at(static_cast<std::size_t>(mode));
}

SchemeName::SchemeName(const std::string& text) : where(text) {
  if (std::error_code ignored; std::filesystem::exists(text, ignored)) return;
  for (const auto& [word, meaning] : mode_choices()) {
    if (!text.ends_with(":" + word)) continue;
    where.resize(text.size() - word.size() - 1);
    mode = meaning;
  }
}

void refuse_options(const Command& command, const std::vector<std::string>& names,
                    const std::string& reason) {
  for (const std::string& name : names) {
    if (command.given(name)) throw InputError(name, reason);
  }
}

std::size_t positive_count(const std::string& option, int count) {
  if (count < 1) throw InputError(option, fmt::format("{} is not a positive whole number", count));
  return static_cast<std::size_t>(count);
}

void CaseArguments::add_to(Command& command, Start start) {
  command_ = &command;
  start_ = start;
  command.choice("CASE", problem_, case_names(start), "The problem");
  command.option("--final-time", final_time_, "T", "When to stop (default: the case's own time)");
  add_time_limit_option(command, time_limit_);
  add_threads_option(command, euler_.threads);

  command.group("Advection and Euler equations");
  command.choice("--mode", mode_, mode_choices(),
                 "mood: the candidate, or the scheme's TVD parachute where that is rejected. repair: "
                 "the candidate with its overshoots repaired, or the parachute where that fails. tvd: the "
                 "parachute alone. unlimited: "
                 "the candidate alone");
  command.option("--candidate", candidate_, "SCHEME",
                 "The pair at the top level. By default the scheme's own; under mood and repair the Euler "
                 "cases take ars443 "
                 "in place of one that is not A-stable");
  command.choice(
      "--space", space_,
      {{"upwind", EulerSpace::upwind}, {"third", EulerSpace::third}, {"fifth", EulerSpace::fifth}},
      "The order in space; fifth is for the Euler cases (default: third, but upwind for an Euler case "
      "with --mode tvd)");
  command.flag("--no-reuse", no_reuse_,
               "Solve again the stages that a parachute shares with a rejected candidate, as the paper does");
  command.input("--initial", initial_,
                start == Start::any
                    ? "The state at time 0, as a CSV table. The case profile takes cell averages in a "
                      "column w. The case custom takes x, y, density, u, v at the centres of a uniform grid"
                    : "The wave of the case profile: a CSV table with cell averages in a column w",
                Content::other);
  add_advection_options(command);
  add_euler_options(command);
  if (start == Start::any) add_start_options(command);
}

void CaseArguments::add_advection_options(Command& command) {
  command.group("Advection");
  command.option("--lambda", advection_.lambda, "X",
                 "dt / dx (default: the largest certified value, which the limiter halves)");
  command.flag("--no-limiter", no_limiter_, "Do not limit the candidate's third-order reconstruction");
  command.flag("--upwind-implicit", upwind_implicit_,
               "Give the candidate an upwind implicit term, not a centred one");
}

void CaseArguments::add_euler_options(Command& command) {
  command.group("Euler equations");
  command.option("--mach", euler_.mach, "M",
                 "The Mach number (default: 1, but 0.01 for shear-layer and 0.001 for pulse-vortex)");
  command.option("--gamma", euler_.gamma, "X",
                 "The exponent of the pressure law (default: 1.4, but 1 for vortex)");
  command.option(
      "--cfl", cfl_, "X",
      "Material time steps at this Courant number (the default, at 0.5, of all cases but those below)");
  command.option("--acoustic-cfl", acoustic_cfl_, "X",
                 "Acoustic time steps at this Courant number (the default of the Riemann problems and "
                 "pulse-vortex, at 0.5)");
  command.option("--dt", dt_, "X", "A fixed time step (the default of vortex, at 0.16 dx)");
  const std::vector<std::pair<std::string, std::optional<Boundary>>> boundaries = {
      {"periodic", Boundary::periodic}, {"wall", Boundary::wall}, {"zero-gradient", Boundary::zero_gradient}};
  command.choice("--boundary", boundary_, boundaries,
                 "On all sides (default: periodic, but zero-gradient in x for the Riemann problems)");
  command.choice("--boundary-x", euler_.boundary_x, boundaries, "On the left and the right");
  command.choice("--boundary-y", euler_.boundary_y, boundaries, "At the bottom and the top");
  command.supersedes("--boundary", {"--boundary-x", "--boundary-y"});
  command.option("--velocity", velocity_, "U,V",
                 "The velocity that carries a vortex (default: 1,0.5 for moving-vortex)");
  command.option("--density-ratio", euler_.density_ratio, "X",
                 "The jump of a Riemann problem (default: 1 + M^2) or of the explosion (default: 2)");
  command.choice(
      "--detector", euler_.detector,
      {{"global", EulerDetector::global},
       {"local", EulerDetector::local},
       {"literal", EulerDetector::literal}},
      "MOOD's test: bounds on the Riemann invariants, those and a local smoothing of rough "
      "extrema, or the paper's rule as printed. Under repair, global turns off the damping of rough sound");
  command.option("--xi", euler_.xi, "X",
                 "How fast the detector's thresholds follow the solution, from 0 to 1");
}

void CaseArguments::add_start_options(Command& command) {
  command.input(
      "--restart", restart_,
      "Continue from a .vtk or .csv state that a run wrote, with its grid, time, gas and boundaries",
      Content::state);
  command.exclusive({"--initial", "--restart"});
  command.flag("--no-reference", no_reference_, "Do not compute the reference solution and the errors");
}

std::string CaseArguments::case_name() const {
  const auto names = case_names(start_);
  return std::find_if(names.begin(), names.end(), [&](const auto& entry) { return entry.second == problem_; })
      ->first;
}

void CaseArguments::only_for(const std::vector<CaseKind>& kinds,
                             const std::vector<std::string>& names) const {
  if (std::count(kinds.begin(), kinds.end(), kind()) > 0) return;
  constexpr std::array kind_names = {"advection", "Euler", "ODE"};
  std::vector<std::string_view> owners;
  owners.reserve(kinds.size());
  for (const CaseKind owner : kinds) owners.emplace_back(kind_names.at(static_cast<std::size_t>(owner)));
  refuse_options(
      *command_, names,
      fmt::format("this is for the {} cases, not for {}", fmt::join(owners, " and "), case_name()));
}

void CaseArguments::check() const {
  // In the order of CaseKind.
  constexpr std::array step_options = {"--lambda or --steps", "--cfl, --acoustic-cfl, --dt or --steps",
                                       "--steps"};
  const std::string step =
      fmt::format("the step of {} is set by {}", case_name(), step_options.at(problem_.index()));
  if (kind() != CaseKind::advection) refuse_options(*command_, {"--lambda"}, step);
  if (kind() != CaseKind::euler) refuse_options(*command_, {"--cfl", "--acoustic-cfl", "--dt"}, step);
  only_for({CaseKind::advection, CaseKind::euler}, {"--candidate", "--space", "--no-reuse"});
  only_for({CaseKind::advection}, {"--no-limiter", "--upwind-implicit"});
  only_for({CaseKind::euler}, {"--mach", "--gamma", "--boundary", "--boundary-x", "--boundary-y",
                               "--velocity", "--density-ratio", "--detector", "--xi"});
  if (start_ == Start::any) only_for({CaseKind::euler}, {"--restart", "--no-reference"});
  if (initial_ && problem_ != AnyCase(AdvectionCase::profile) && problem_ != AnyCase(EulerCase::custom)) {
    throw InputError(
        "--initial",
        fmt::format("{} has its own initial state; your own goes with the case 'profile'{}", case_name(),
                    start_ == Start::any ? " for a wave, or 'custom' for a flow" : ""));
  }
  if (candidate_ && mode_ == SolveMode::tvd)
    throw InputError("--candidate", "--mode tvd runs the blend alone");
}

Method CaseArguments::method(const SchemeName& scheme) const {
  Method method{read_scheme(scheme.where), scheme.mode.value_or(mode_)};
  if (candidate_ && method.mode != SolveMode::tvd) method.candidate = read_scheme(*candidate_);
  method.reuse_stages = !no_reuse_;
  return method;
}

AdvectionOptions CaseArguments::advection_options() const {
  if (space_ == EulerSpace::fifth) throw InputError("--space", "fifth order is for the Euler cases");
  AdvectionOptions options = advection_;
  options.problem = std::get<AdvectionCase>(problem_);
  options.final_time = final_time_.value_or(options.final_time);
  options.space = space_ == EulerSpace::upwind ? AdvectionSpace::upwind : AdvectionSpace::third;
  options.limit_candidate = !no_limiter_;
  options.centre_candidate = !upwind_implicit_;
  if (options.problem == AdvectionCase::profile) {
    if (!initial_) throw InputError("the case 'profile' needs --initial FILE, a CSV table with a column w");
    options.profile = read_profile(*initial_);
  }
  return options;
}

std::optional<StepRule> CaseArguments::step_rule() const {
  if (cfl_) return StepRule{StepRule::Kind::material, *cfl_};
  if (acoustic_cfl_) return StepRule{StepRule::Kind::acoustic, *acoustic_cfl_};
  if (dt_) return StepRule{StepRule::Kind::fixed, *dt_};
  return std::nullopt;
}

std::optional<Flow> CaseArguments::start() const {
  const bool custom = problem_ == AnyCase(EulerCase::custom);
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
  EulerOptions options = euler_;
  options.problem = std::get<EulerCase>(problem_);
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
