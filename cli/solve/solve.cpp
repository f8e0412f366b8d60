#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "commands.hpp"
#include "design/problem_options.hpp"
#include "solve/options.hpp"
#include "support/console.hpp"
#include "support/plot.hpp"

namespace tabopt::cli {
namespace {

namespace fs = std::filesystem;

struct SolveArguments {
  CaseArguments shared;
  std::string scheme = "tvd3-4";
  std::optional<std::string> cells;
  std::optional<int> steps;
  std::optional<double> epsilon;
  std::vector<std::string> outputs;
  std::optional<std::string> plot;
  std::optional<Field> field;
  std::optional<FlowView> view;
  bool json = false;

  [[nodiscard]] bool writes_to_standard_output() const { return std::ranges::count(outputs, "-") > 0; }
};

/// Reads --cells as "N", or as "NXxNY" where `most` is 2.
std::vector<std::size_t> cell_counts(const std::string& cells, std::size_t most) {
  std::vector<std::size_t> counts;
  for (std::size_t first = 0; first <= cells.size();) {
    const std::size_t last = std::min(cells.find_first_of("xX,", first), cells.size());
    double count = 0;
    const auto [end, error] = parse_double(cells.data() + first, cells.data() + last, count);
    const bool whole =
        count >= 1 && count <= 1e18 && count == static_cast<double>(static_cast<std::size_t>(count));
    if (error != std::errc() || end != cells.data() + last || !whole || counts.size() == most) {
      throw InputError("--cells", fmt::format("{} is not a positive whole number{}", excerpt(cells),
                                              most > 1 ? ", or two such as 200x50" : ""));
    }
    counts.push_back(static_cast<std::size_t>(count));
    first = last + 1;
  }
  return counts;
}

void prepare_request(SolveArguments& arguments, const Command& command) {
  CaseRequest& request = arguments.shared.request;
  if (arguments.field) request.only_for({CaseKind::euler}, "--field");
  if (arguments.view) request.only_for({CaseKind::euler}, "--view");
  if (arguments.cells)
    request.cells = cell_counts(*arguments.cells, request.kind() == CaseKind::euler ? 2 : 1);
  if (arguments.steps) request.steps = {positive_count("--steps", *arguments.steps)};
  if (arguments.epsilon) request.epsilon = {*arguments.epsilon};
  request.keep_path = arguments.plot || !arguments.outputs.empty();
  std::vector<std::string> schemes;
  if (command.given("--scheme")) schemes.push_back(arguments.scheme);
  arguments.shared.prepare(CaseTask::solve, schemes);
}

void check_solve_outputs(const SolveArguments& arguments, const Command& command) {
  const CaseKind kind = arguments.shared.request.kind();
  if (arguments.json && arguments.writes_to_standard_output())
    throw InputError("-o - and --json would both write to standard output");
  if (arguments.plot) check_plot_path(*arguments.plot);
  if (!arguments.plot) refuse_options(command, {"--field", "--view"}, "this needs --plot FILE");
  for (const std::string& output : arguments.outputs) {
    if (kind == CaseKind::euler && output == "-")
      throw InputError("--output", "a flow cannot go to standard output; name a .vtk or .csv file");
    check_state_form(kind, output);
    if (kind == CaseKind::advection && lower_case(fs::path(output).extension().string()) == ".json")
      warn(output + ": -o writes CSV; --json prints the report as JSON");
  }
}

/// "flow.vtk" as "flow_0002.vtk", which ParaView opens as a series.
std::string numbered(const fs::path& path, std::size_t number) {
  return path.parent_path() /
         fmt::format("{}_{:04}{}", path.stem().string(), number, path.extension().string());
}

/// Where a run without -o leaves its state when it breaks down. It replaces no file.
std::optional<std::string> rescue(const Flow& flow, const AnyCase& problem) {
  const std::string name = case_name(problem) + "-last-good.vtk";
  std::string path = name;
  std::error_code ignored;
  for (std::size_t number = 1; fs::exists(fs::symlink_status(path, ignored)); ++number) {
    path = numbered(name, number);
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
std::size_t prepare_snapshots(const SolveArguments& arguments, const Command& command) {
  const CaseRequest& request = arguments.shared.request;
  const std::vector<double>& times = request.snapshots;
  if (!times.empty() && arguments.outputs.empty() && !arguments.plot) {
    throw InputError("--snapshots", "give -o FILE or --plot FILE, after which they are named");
  }
  const std::size_t first = 1 + request.earlier_snapshots;
  std::vector<FileUse> files;
  for (std::size_t number = first; number < first + times.size(); ++number) {
    for (const std::string& output : arguments.outputs)
      files.push_back({"--snapshots", numbered(output, number), Content::state});
    if (arguments.plot) files.push_back({"--snapshots", numbered(*arguments.plot, number)});
  }
  command.check_outputs(files);
  return first;
}

/// Reports a run's failure, if any, and the files that hold its last good state.
ExitStatus status_of(const RunSummary& summary, const std::vector<std::string>& kept_in) {
  if (!summary.failure) return ExitStatus::done;
  std::fflush(stdout);
  std::string advice = "-o FILE keeps the last good state";
  if (!kept_in.empty())
    advice =
        "the last good state is " + (kept_in.front() == "-" ? "on standard output" : "in " + kept_in.front());
  print_message(fmt::format("error: {}; {}", *summary.failure, advice));
  return ExitStatus::failed;
}

ExitStatus run_solve(SolveArguments& arguments, const Command& command) {
  prepare_request(arguments, command);
  check_solve_outputs(arguments, command);
  std::size_t snapshot = prepare_snapshots(arguments, command);
  const AnyCase problem = arguments.shared.request.problem;

  std::vector<std::string> files;
  Monitor monitor(arguments.shared.time_limit);
  CaseHooks hooks = hooks_of(monitor);
  hooks.on_snapshot = [&](const Flow& flow, const std::string& method) {
    for (const std::string& output : arguments.outputs)
      save_flow(flow, files.emplace_back(numbered(output, snapshot)));
    if (arguments.plot && can_plot()) {
      save_figure(
          flow_figure(std::get<EulerCase>(problem), flow, nullptr, method, arguments.field, arguments.view),
          files.emplace_back(numbered(*arguments.plot, snapshot)));
    }
    ++snapshot;
  };
  SolvedCase solved = solve_case(std::move(arguments.shared.request), hooks);
  monitor.clear();

  const auto* euler = std::get_if<EulerSummary>(&solved.summary);
  for (const std::string& output : arguments.outputs) {
    if (euler != nullptr) {
      save_flow(euler->flow, output);
    } else {
      write_output(output, render_csv(solved));
    }
    if (output != "-") files.push_back(output);
  }
  const bool failed = solved.run().failure.has_value();
  if (arguments.plot && !failed && can_plot())
    save_figure(solution_figure(solved, arguments.field, arguments.view),
                files.emplace_back(*arguments.plot));
  std::vector<std::string> kept_in = arguments.outputs;
  if (euler != nullptr && failed && kept_in.empty() && !monitor.should_stop()) {
    if (const auto path = rescue(euler->flow, problem)) kept_in.push_back(files.emplace_back(*path));
  }
  solved.files = std::move(files);
  fmt::print(arguments.writes_to_standard_output() ? stderr : stdout, "{}",
             arguments.json ? render_json(solved) : render_text(solved, terminal_width()));
  return status_of(solved.run(), kept_in);
}

}  // namespace

std::unique_ptr<Command> solve_command() {
  auto command =
      std::make_unique<Command>("solve", "Run a scheme on 1D advection, 2D Euler flow or a stiff ODE");
  auto arguments = std::make_shared<SolveArguments>();
  command->describe(
      "The cases from kaps on are ODEs, which take single methods too, and ark436l2sa by default. The "
      "advection cases solve w_t + w_x + w_x / epsilon = 0; profile carries your own wave once round. The "
      "Euler cases solve the isentropic "
      "equations at any Mach number; custom starts from your own state. A run that breaks down or blows up "
      "exits 1, "
      "names the step and the cell, and keeps the last good state. Ctrl-C and --time-limit stop a run, and "
      "write the state that it has reached to -o.");
  command->option("--scheme", arguments->scheme, "SCHEME",
                  "A file, - for standard input, or a name from 'tabopt list'. An ending such as :repair or "
                  ":tvd overrides --mode");
  command->option(
      "--cells", arguments->cells, "N",
      "Cells along x, or NXxNY. N alone gives N x N cells in 2D, and N x 3 in the Riemann problems (default: "
      "400 for sine, a profile's own, 4000 for other advection, 100 for the Riemann problems and the "
      "explosion, else 64)");
  command->option("--steps", arguments->steps, "N", "Take this many equal steps");
  command->option("--epsilon", arguments->epsilon, "X",
                  "The stiffness of an ODE; in advection 1 over the fast speed, and a built-in wave's height "
                  "(default: the case's own; 1 for sine, 1e-3 for other advection)");
  arguments->shared.add_to(*command, CaseTask::solve);
  command->group("Output");
  command->output("-o,--output", arguments->outputs,
                  "Write the final state as CSV, with - for standard output; a flow needs a .csv or .vtk "
                  "file. May be repeated",
                  Content::state, Dash::standard_output);
  command->output("--plot", arguments->plot, "Plot the final state, as .svg or .png");
  add_word_option(
      *command, "--field", arguments->field,
      "What to plot of a flow (default: density, but vorticity for shear-layer and pulse-vortex)");
  add_word_option(*command, "--view", arguments->view,
                  "The whole plane, or the middle row against the reference (default: cut for the Riemann "
                  "problems, else map)");
  command->option("--snapshots", arguments->shared.request.snapshots, "T1,T2,...",
                  "Also write and plot a flow at these times, as FILE_0001, FILE_0002 and so on");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example("tabopt solve two-boxes --scheme found-wave-5 --mode repair --steps 100 --plot boxes.svg");
  command->example(
      "tabopt solve profile --initial wave.csv --scheme found-wave-5:repair --steps 100 -o end.csv");
  command->example("tabopt solve van-der-pol --scheme bhr553 --epsilon 1e-6 --steps 20");
  command->example("tabopt solve sine --epsilon 0.1 --candidate ars443 --json");
  command->example("tabopt solve shear-riemann --mach 0.01 --mode repair --plot waves.png");
  command->example("tabopt solve shear-layer --mach 1e-6 --cells 128 --plot vorticity.png");
  command->example("tabopt solve explosion --snapshots 0.05,0.1 -o blast.vtk --plot blast.png --view cut");
  command->example("tabopt solve explosion --restart blast.vtk --final-time 0.15");
  command->example(
      "tabopt solve custom --initial state.csv --mach 0.1 --boundary wall --final-time 2 -o end.csv");
  on_design_run(*command, [arguments, self = command.get()] { return run_solve(*arguments, *self); });
  return command;
}

}  // namespace tabopt::cli
