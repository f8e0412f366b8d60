#include <algorithm>
#include <atomic>
#include <charconv>
#include <chrono>
#include <csignal>
#include <filesystem>

#include <fmt/format.h>
#include <unistd.h>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "commands.hpp"
#include "solve_options.hpp"
#include "solve_plots.hpp"
#include "solve_report.hpp"
#include "support/console.hpp"
#include "support/paths.hpp"

namespace tabopt::cli {
namespace {

namespace fs = std::filesystem;

enum class View { map, cut };

struct Arguments {
  CaseArguments problem;
  std::string scheme = "tvd3-4";
  std::optional<std::string> cells;
  std::vector<std::string> outputs;
  std::optional<std::string> plot;
  std::optional<Field> field;
  std::optional<View> view;
  std::vector<double> snapshots;
  bool json = false;
};

std::atomic<bool> interrupted = false;

/// Shows the time left, and turns Ctrl-C or a scheduler's SIGTERM into an orderly stop. A second one kills.
class Monitor {
 public:
  Monitor() {
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) { interrupted = true; };
    action.sa_flags = SA_RESETHAND | SA_RESTART;
    for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  }

  bool operator()(const RunProgress& progress) {
    if (progress.fraction >= 1 || interrupted) {
      line_.clear();
      for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_DFL);
      return !interrupted;
    }
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
    const auto text = [&] {
      const auto left = static_cast<long>(std::min(seconds * (1 / progress.fraction - 1), 1e15));
      return fmt::format("step {}, time {:.4g}, {:.0f}% done, {}:{:02}:{:02} left", progress.steps,
                         progress.time, 100 * progress.fraction, left / 3600, left / 60 % 60, left % 60);
    };
    if (terminal_ && seconds > 0.5 && line_.due()) line_.show(text());
    if (!terminal_ && seconds > next_log_line_) {
      fmt::print(stderr, "{}\n", text());
      next_log_line_ = seconds + std::min(seconds, 60.0);
    }
    return true;
  }

 private:
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  ProgressLine line_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  double next_log_line_ = 5;
};

/// Reads "N", or "NXxNY".
std::vector<std::size_t> cell_counts(const std::optional<std::string>& text, std::size_t most) {
  if (!text) return {};
  std::vector<std::size_t> counts;
  for (std::size_t first = 0; first <= text->size();) {
    const std::size_t last = std::min(text->find_first_of("xX,", first), text->size());
    double count = 0;
    const auto [end, error] = std::from_chars(text->data() + first, text->data() + last, count);
    const bool whole =
        count >= 1 && count <= 1e18 && count == static_cast<double>(static_cast<std::size_t>(count));
    if (error != std::errc() || end != text->data() + last || !whole || counts.size() == most) {
      throw InputError("--cells", fmt::format("{} is not a positive whole number{}", excerpt(*text),
                                              most > 1 ? ", or two such as 200x50" : ""));
    }
    counts.push_back(static_cast<std::size_t>(count));
    first = last + 1;
  }
  return counts;
}

/// A restart may replace the state that it continues, but no other input is given up.
void refuse_overwriting_inputs(const Arguments& arguments) {
  std::vector<std::string> inputs = arguments.problem.input_files();
  inputs.push_back(arguments.scheme);
  for (const std::string& output : arguments.outputs) {
    if (is_same_file_as_any(output, inputs))
      throw InputError(output, "this is an input of the run, and would be overwritten");
  }
}

ExitStatus status_of(const RunSummary& summary, const std::vector<std::string>& kept_in) {
  if (!summary.failure) return ExitStatus::done;
  std::fflush(stdout);
  fmt::print(stderr, "error: {}; {}\n", *summary.failure,
             kept_in.empty() ? "-o FILE keeps the last good state"
                             : "the last good state is in " + printable(kept_in.front()));
  return ExitStatus::failed;
}

std::string advection_csv(const AdvectionSummary& summary) {
  std::string text = "x,w,exact\n";
  for (std::size_t j = 0; j < summary.x.size(); ++j)
    text += fmt::format("{},{},{}\n", summary.x[j], summary.w[j], summary.exact[j]);
  return text;
}

ExitStatus run_advection(const Arguments& arguments, const Command& command) {
  refuse_options(command, {"--field", "--view", "--snapshots"}, "this is for the Euler cases");
  AdvectionOptions options = arguments.problem.advection_options();
  options.method.scheme = read_scheme(arguments.scheme);
  for (const std::size_t count : cell_counts(arguments.cells, 1)) options.cells = count;
  const SolveMode mode = options.method.mode;
  const AdvectionPlan plan = plan_advection(options);
  for (const std::string& output : arguments.outputs) {
    if (lower_case(fs::path(output).extension().string()) == ".vtk")
      throw InputError(output, "the 1D cases write CSV only");
    check_writable(output);
  }
  if (arguments.plot) check_plot_path(*arguments.plot);
  for (const std::string& warning : warnings_for(mode, plan)) warn(warning);

  const AdvectionSummary summary = [&] {
    Monitor monitor;
    options.on_step = std::ref(monitor);
    return solve_advection(options);
  }();
  ReportOptions report{arguments.problem.case_name(), mode, arguments.json, arguments.outputs};
  for (const std::string& output : arguments.outputs) write_file_atomically(output, advection_csv(summary));
  if (arguments.plot && !summary.failure) {
    save_figure({{advection_panel(summary, method_label(mode, plan.method))}}, *arguments.plot);
    report.files.push_back(*arguments.plot);
  }
  print_report(summary, options.space, report);
  return status_of(summary, arguments.outputs);
}

Figure euler_figure(const Arguments& arguments, EulerCase problem, const Flow& flow, const Flow* reference,
                    const std::string& label) {
  const bool riemann = problem == EulerCase::acoustic_riemann || problem == EulerCase::shear_riemann;
  const bool flat = riemann || flow.grid.y.cells == 1;
  const Field field =
      arguments.field.value_or(problem == EulerCase::shear_layer ? Field::vorticity : Field::density);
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
std::size_t prepare_snapshots(const Arguments& arguments, EulerOptions& options) {
  std::vector<double> times = arguments.snapshots;
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  if (!times.empty() && arguments.outputs.empty() && !arguments.plot) {
    throw InputError("--snapshots", "give -o FILE or --plot FILE, after which they are named");
  }
  const double start = options.start ? options.start->time : 0;
  const std::size_t first = 1 + std::erase_if(times, [&](double time) { return time >= 0 && time < start; });
  for (std::size_t number = first; number < first + times.size(); ++number) {
    for (const std::string& output : arguments.outputs) check_writable(numbered(output, number));
    if (arguments.plot) check_writable(numbered(*arguments.plot, number));
  }
  options.snapshot_times = times;
  return first;
}

ExitStatus run_euler(const Arguments& arguments, const Command& command) {
  if (!arguments.plot) refuse_options(command, {"--field", "--view"}, "this needs --plot FILE");
  EulerOptions options = arguments.problem.euler_options();
  options.method.scheme = read_scheme(arguments.scheme);
  const std::vector<std::size_t> cells = cell_counts(arguments.cells, 2);
  if (!cells.empty()) options.cells = cells[0];
  if (cells.size() == 2) options.cells_y = cells[1];
  for (const std::string& output : arguments.outputs) check_flow_path(output);
  if (arguments.plot) check_plot_path(*arguments.plot);
  std::size_t snapshot = prepare_snapshots(arguments, options);
  const EulerPlan plan = plan_euler(options);
  for (const std::string& warning : warnings_for(options.method.mode, plan)) warn(warning);

  ReportOptions report{arguments.problem.case_name(), options.method.mode, arguments.json};
  const auto save = [&](const Flow& flow, const Flow* reference, std::optional<std::size_t> number,
                        bool with_plot) {
    const auto name = [&](const std::string& path) {
      return report.files.emplace_back(number ? numbered(path, *number) : path);
    };
    for (const std::string& output : arguments.outputs) save_flow(flow, name(output));
    if (!arguments.plot || !with_plot) return;
    const std::string label = method_label(options.method.mode, plan.method);
    save_figure(euler_figure(arguments, options.problem, flow, reference, label), name(*arguments.plot));
  };
  options.on_snapshot = [&](const Flow& flow) { save(flow, nullptr, snapshot++, true); };
  const EulerSummary summary = [&] {
    Monitor monitor;
    options.on_step = std::ref(monitor);
    return solve_euler(options);
  }();

  save(summary.flow, summary.reference ? &*summary.reference : nullptr, std::nullopt, !summary.failure);
  std::vector<std::string> kept_in = arguments.outputs;
  if (summary.failure && kept_in.empty() && !interrupted) {
    if (const auto path = rescue(summary.flow, report.case_name))
      kept_in.push_back(report.files.emplace_back(*path));
  }
  if (!summary.failure && !summary.reference && options.reference && options.problem != EulerCase::custom) {
    warn("the boundaries change this flow from the case's reference, so there are no errors to report");
  }
  print_report(summary, report);
  return status_of(summary, kept_in);
}

}  // namespace

std::unique_ptr<Command> solve_command() {
  auto command =
      std::make_unique<Command>("solve", "Run a scheme on 1D advection or the 2D isentropic Euler equations");
  auto arguments = std::make_shared<Arguments>();
  command->describe(
      "The cases square and sine solve w_t + w_x + w_x / epsilon = 0. The others solve the Euler equations "
      "at any "
      "Mach number; custom starts from your own state. A run that breaks down exits 1, names the step and "
      "the cell, "
      "and keeps the last good state. Ctrl-C stops a run and writes the state that it has reached to -o.");
  command->option("--scheme", arguments->scheme, "SCHEME",
                  "A file, - for standard input, or a name from 'tabopt list'");
  command->option(
      "--cells", arguments->cells, "N",
      "Cells along x, or NXxNY. N alone gives N x N cells in 2D, and N x 3 in the Riemann problems (default: "
      "4000 for square, 400 for sine, 100 for the Riemann problems and the explosion, else 64)");
  arguments->problem.add_to(*command);
  command->group("Output");
  command->option("-o,--output", arguments->outputs, "FILE",
                  "Write the final state as .csv or, for the Euler cases, .vtk; may be repeated");
  command->option("--plot", arguments->plot, "FILE", "Plot the final state, as .svg or .png");
  std::vector<std::pair<std::string, std::optional<Field>>> fields;
  for (const auto& [name, field] : plot_fields()) fields.emplace_back(name, field);
  command->choice("--field", arguments->field, fields,
                  "What to plot of a flow (default: density, but vorticity for shear-layer)");
  command->choice("--view", arguments->view, {{"map", View::map}, {"cut", View::cut}},
                  "The whole plane, or the middle row against the reference (default: cut for the Riemann "
                  "problems, else map)");
  command->option("--snapshots", arguments->snapshots, "T1,T2,...",
                  "Also write and plot a flow at these times, as FILE_0001, FILE_0002 and so on");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example("tabopt solve square --scheme tvd3 --epsilon 1e-3 --plot square.svg");
  command->example("tabopt solve sine --epsilon 0.1 --candidate ars443 --json");
  command->example("tabopt solve shear-layer --mach 1e-6 --cells 128 --plot vorticity.png");
  command->example("tabopt solve explosion --snapshots 0.05,0.1 -o blast.vtk --plot blast.png --view cut");
  command->example("tabopt solve explosion --restart blast.vtk --final-time 0.15");
  command->example(
      "tabopt solve custom --initial state.csv --mach 0.1 --boundary wall --final-time 2 -o end.csv");
  command->on_run([arguments, self = command.get()] {
    refuse_overwriting_inputs(*arguments);
    return arguments->problem.is_advection() ? run_advection(*arguments, *self)
                                             : run_euler(*arguments, *self);
  });
  return command;
}

}  // namespace tabopt::cli
