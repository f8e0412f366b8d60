#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include <tabopt/solver/trials.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "solve/monitor.hpp"
#include "solve/plots.hpp"
#include "solve/report.hpp"
#include "solve/runs.hpp"

namespace tabopt::cli {
namespace {

std::string advection_csv(const AdvectionSummary& summary) {
  std::string text = "x,w,exact\n";
  for (std::size_t j = 0; j < summary.x.size(); ++j)
    text += fmt::format("{},{},{}\n", summary.x[j], summary.w[j], summary.exact[j]);
  return text;
}

}  // namespace

ExitStatus run_advection(const SolveArguments& arguments) {
  AdvectionOptions options = arguments.problem.advection_options();
  options.method = arguments.problem.method(SchemeName(arguments.scheme));
  options.epsilon = arguments.epsilon;
  for (const std::size_t count : arguments.cell_counts(1)) options.cells = count;
  if (arguments.steps) options = study::with_steps(options, positive_count("--steps", *arguments.steps));
  const SolveMode mode = options.method.mode;
  const AdvectionPlan plan = plan_advection(options);
  for (const std::string& output : arguments.outputs) {
    const std::string extension = lower_case(std::filesystem::path(output).extension().string());
    if (extension == ".vtk") throw InputError(output, "the 1D cases write CSV only");
    if (extension == ".json") warn(output + ": -o writes CSV; --json prints the report as JSON");
  }
  for (const std::string& warning : warnings_for(mode, plan)) warn(warning);

  Monitor monitor(arguments.problem.time_limit());
  options.on_step = monitor.watch();
  const AdvectionSummary summary = solve_advection(options);
  monitor.clear();

  ReportOptions report{arguments.problem.case_name(), mode, arguments.json, arguments.outputs};
  report.on_standard_error = std::erase(report.files, "-") > 0;
  for (const std::string& output : arguments.outputs) write_output(output, advection_csv(summary));
  if (arguments.plot && !summary.failure && can_plot()) {
    save_figure({{advection_panel(summary, method_label(mode, plan.method))}}, *arguments.plot);
    report.files.push_back(*arguments.plot);
  }
  print_report(summary, options.space, report);
  return status_of(summary, arguments.outputs);
}

}  // namespace tabopt::cli
