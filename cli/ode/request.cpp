#include "ode/request.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/export.hpp>

#include "support/console.hpp"

namespace tabopt::cli {

void OdeArguments::add_to(Command& command, bool several) {
  command.group("ODEs");
  command.option(
      "--tolerance", tolerances, several ? "X1,X2,..." : "X",
      "Choose the steps to this relative tolerance, from the embedded weights or else by step doubling");
  command.option("--absolute-tolerance", absolute_tolerance, "X", "(default: the relative one)");
  command.exclusive({"--tolerance", "--steps"});
  if (several) command.exclusive({"--tolerance", "--solves"});
}

void OdeArguments::check(const CaseArguments& problem) const {
  problem.only_for({CaseKind::ode}, {"--tolerance", "--absolute-tolerance"});
  if (absolute_tolerance && tolerances.empty())
    throw InputError("--absolute-tolerance", "this needs --tolerance");
}

const OdeCase& case_of(const OdeRequest& request) {
  return *std::get<const OdeCase*>(request.problem.problem());
}

OdeParameters parameters_of(const OdeRequest& request) {
  if (request.cells.size() > 1) throw InputError("--cells", "an ODE case takes one value");
  OdeParameters parameters{.final_time = request.problem.final_time()};
  for (const std::size_t cells : request.cells) parameters.cells = cells;
  return parameters;
}

Scheme ode_scheme(const OdeRequest& request, const std::string& name) {
  const SchemeName parsed(name);
  const Method method = request.problem.method(parsed);
  const auto warn_of = [&](const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) warn(fmt::format("{}: {}", name, warning));
  };
  if (method.mode == SolveMode::tvd) {
    Scheme blended = blend_as_pair(method.scheme);
    warn_of(parachute_warnings(method.mode, plan_method(method)));
    return blended;
  }
  if (method.mode != SolveMode::unlimited && (parsed.mode || request.command.given("--mode"))) {
    throw InputError(parsed.mode ? name : "--mode",
                     "an ODE has no bounds to keep, so it runs unlimited or tvd");
  }
  warn_of(stiffness_warnings(method.scheme, "the ending :tvd"));
  return method.scheme;
}

std::FILE* text_stream(const OdeRequest& request) {
  return std::count(request.outputs.begin(), request.outputs.end(), "-") > 0 ? stderr : stdout;
}

std::vector<std::string> write_table(const OdeRequest& request, const std::string& csv) {
  std::vector<std::string> files = request.outputs;
  for (const std::string& path : files) write_output(path, csv);
  std::erase(files, "-");
  return files;
}

Json run_json(const OdeCase& ode_case, const OdeStepping& stepping, const OdeSummary& run,
              const OdeErrors* errors) {
  Json json{{"ok", !run.failure},
            {"failure", run.failure ? Json(*run.failure) : Json()},
            {"tolerance", stepping.steps ? Json() : Json(stepping.relative_tolerance)},
            {"time", run.time},
            {"steps", run.steps},
            {"rejected_steps", run.rejected_steps},
            {"implicit_solves", run.implicit_solves},
            {"newton_iterations", run.newton_iterations},
            {"explicit_evaluations", run.explicit_evaluations},
            {"seconds", run.seconds},
            {"error", nullptr},
            {"errors", nullptr}};
  if (errors == nullptr || run.failure) return json;
  json["error"] = errors->all;
  for (std::size_t k = 0; k < ode_case.variables.size(); ++k) {
    json["errors"][std::string(ode_case.variables[k])]["linf"] = errors->variables[k];
  }
  return json;
}

}  // namespace tabopt::cli
