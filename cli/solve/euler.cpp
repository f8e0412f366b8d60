#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/solver/trials.hpp>
#include <tabopt/tableau/error.hpp>

#include "solve/monitor.hpp"
#include "solve/plots.hpp"
#include "solve/report.hpp"
#include "solve/runs.hpp"

namespace tabopt::cli {
namespace {

namespace fs = std::filesystem;

Figure euler_figure(const SolveArguments& arguments, EulerCase problem, const Flow& flow,
                    const Flow* reference, const std::string& label) {
  const bool riemann = problem == EulerCase::acoustic_riemann || problem == EulerCase::shear_riemann;
  const bool flat = riemann || flow.grid.y.cells == 1;
  const bool vortical = problem == EulerCase::shear_layer || problem == EulerCase::pulse_vortex;
  const Field field = arguments.field.value_or(vortical ? Field::vorticity : Field::density);
  if (arguments.view.value_or(flat ? View::cut : View::map) == View::map) return {{map_panel(flow, field)}};
  Figure figure{{cut_panel(flow, reference, field, label)}};
  if (!arguments.field && riemann) {
    figure.panels.push_back(cut_panel(flow, reference, Field::momentum_x, label));
    if (problem == EulerCase::shear_riemann)
      figure.panels.push_back(cut_panel(flow, reference, Field::momentum_y, label));
    figure.columns = figure.panels.size();
  }
  return figure;
}

/// "flow.vtk" as "flow_0002.vtk", which ParaView opens as a series.
std::string numbered(const fs::path& path, std::size_t number) {
  return path.parent_path() /
         fmt::format("{}_{:04}{}", path.stem().string(), number, path.extension().string());
}

/// Where a run without -o leaves its state when it breaks down. It replaces no file.
std::optional<std::string> rescue(const Flow& flow, const std::string& case_name) {
  std::string path = case_name + "-last-good.vtk";
  std::error_code ignored;
  for (std::size_t number = 1; fs::exists(fs::symlink_status(path, ignored)); ++number) {
    path = numbered(case_name + "-last-good.vtk", number);
  }
  try {
    save_flow(flow, path);
  } catch (const InputError& error) {
    warn(error.what());
    return std::nullopt;
  }
  return path;
}

/// Checks the files of every snapshot, and returns the number of the first. A restart that keeps its
/// --snapshots skips those that the first run wrote, and goes on counting.
std::size_t prepare_snapshots(const SolveArguments& arguments, const Command& command,
                              EulerOptions& options) {
  std::vector<double> times = arguments.snapshots;
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  if (!times.empty() && arguments.outputs.empty() && !arguments.plot) {
    throw InputError("--snapshots", "give -o FILE or --plot FILE, after which they are named");
  }
  const double start = options.start ? options.start->time : 0;
  const std::size_t first = 1 + std::erase_if(times, [&](double time) { return time >= 0 && time < start; });
  std::vector<FileUse> files;
  for (std::size_t number = first; number < first + times.size(); ++number) {
    for (const std::string& output : arguments.outputs)
      files.push_back({"--snapshots", numbered(output, number), Content::state});
    if (arguments.plot) files.push_back({"--snapshots", numbered(*arguments.plot, number)});
  }
  command.check_outputs(files);
  options.snapshot_times = times;
  return first;
}

}  // namespace

ExitStatus run_euler(const SolveArguments& arguments, const Command& command) {
  if (!arguments.plot) refuse_options(command, {"--field", "--view"}, "this needs --plot FILE");
  EulerOptions options = arguments.problem.euler_options();
  options.method = arguments.problem.method(SchemeName(arguments.scheme));
  const std::vector<std::size_t> cells = arguments.cell_counts(2);
  if (!cells.empty()) options.cells = cells[0];
  if (cells.size() == 2) options.cells_y = cells[1];
  if (arguments.steps) options = study::with_steps(options, positive_count("--steps", *arguments.steps));
  for (const std::string& output : arguments.outputs) {
    if (output == "-")
      throw InputError("--output", "a flow cannot go to standard output; name a .vtk or .csv file");
    check_flow_path(output);
  }
  std::size_t snapshot = prepare_snapshots(arguments, command, options);
  const EulerPlan plan = plan_euler(options);
  for (const std::string& warning : warnings_for(options.method.mode, plan)) warn(warning);

  ReportOptions report{arguments.problem.case_name(), options.method.mode, arguments.json};
  const auto save = [&](const Flow& flow, const Flow* reference, std::optional<std::size_t> number,
                        bool with_plot) {
    const auto name = [&](const std::string& path) {
      return report.files.emplace_back(number ? numbered(path, *number) : path);
    };
    for (const std::string& output : arguments.outputs) save_flow(flow, name(output));
    if (!arguments.plot || !with_plot || !can_plot()) return;
    const std::string label = method_label(options.method.mode, plan.method);
    save_figure(euler_figure(arguments, options.problem, flow, reference, label), name(*arguments.plot));
  };
  options.on_snapshot = [&](const Flow& flow) { save(flow, nullptr, snapshot++, true); };
  Monitor monitor(arguments.problem.time_limit());
  options.on_step = monitor.watch();
  options.reference_deadline = monitor.deadline();
  const EulerSummary summary = solve_euler(options);
  monitor.clear();

  save(summary.flow, summary.reference ? &*summary.reference : nullptr, std::nullopt, !summary.failure);
  std::vector<std::string> kept_in = arguments.outputs;
  if (summary.failure && kept_in.empty() && !monitor.should_stop()) {
    if (const auto path = rescue(summary.flow, report.case_name))
      kept_in.push_back(report.files.emplace_back(*path));
  }
  if (!summary.no_reference_reason.empty() && options.reference)
    warn(summary.no_reference_reason + ", so there are no errors to report");
  print_report(summary, report);
  return status_of(summary, kept_in);
}

}  // namespace tabopt::cli
