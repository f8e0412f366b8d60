#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "commands.hpp"
#include "design/problem_options.hpp"
#include "solve/options.hpp"
#include "support/console.hpp"
#include "support/plot.hpp"

namespace tabopt::cli {
namespace {

struct CompareArguments {
  CaseArguments shared;
  std::vector<std::string> schemes;
  std::vector<int> cells;
  std::vector<int> steps;
  std::vector<int> solves;
  std::optional<std::string> output;
  std::optional<std::string> plot;
  std::optional<std::string> solution_plot;
  bool json = false;
};

void prepare_comparison(CompareArguments& arguments) {
  CaseRequest& request = arguments.shared.request;
  for (const int count : arguments.cells) request.cells.push_back(positive_count("--cells", count));
  for (const int count : arguments.steps) request.steps.push_back(positive_count("--steps", count));
  for (const int count : arguments.solves) request.solves.push_back(positive_count("--solves", count));
  arguments.shared.prepare(CaseTask::compare, arguments.schemes);
  if (arguments.solution_plot) request.only_for({CaseKind::advection, CaseKind::euler}, "--plot-solutions");
  if (arguments.json && arguments.output == "-")
    throw InputError("-o - and --json would both write to standard output");
  if (arguments.plot) check_plot_path(*arguments.plot);
  if (arguments.solution_plot) check_plot_path(*arguments.solution_plot);
}

ExitStatus run_compare(CompareArguments& arguments) {
  prepare_comparison(arguments);
  Monitor monitor(arguments.shared.time_limit);
  CaseComparison comparison = compare_on_case(std::move(arguments.shared.request), hooks_of(monitor));
  monitor.clear();

  // The tables and the failures come first, so that a file that cannot be written does not cost them.
  std::FILE* const text = arguments.output == "-" ? stderr : stdout;
  if (!arguments.json) fmt::print(text, "{}", render_text(comparison, terminal_width()));
  std::fflush(stdout);
  for (const std::string& failure : comparison.failures) print_message("error: " + failure);
  std::vector<std::string>& files = comparison.files;
  if (arguments.output) write_output(files.emplace_back(*arguments.output), render_csv(comparison));
  std::erase(files, "-");
  const auto save = [&](const Figure& figure, const std::string& path) {
    if (figure.panels.empty()) return warn(fmt::format("{}, so {} is not written", figure.why_empty, path));
    if (save_figure(figure, path)) files.push_back(path);
  };
  if (arguments.plot) save(error_figure(comparison), *arguments.plot);
  if (arguments.solution_plot) save(solution_figure(comparison), *arguments.solution_plot);
  if (arguments.json) {
    fmt::print("{}", render_json(comparison));
  } else {
    for (const std::string& file : files) fmt::print(text, "wrote {}\n", printable(file));
  }
  return comparison.ok() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> compare_command() {
  auto command =
      std::make_unique<Command>("compare", "Run several schemes on one case, and rank them at equal work");
  auto arguments = std::make_shared<CompareArguments>();
  command->describe(
      "Prints each scheme's errors, observed orders and cost, and then ranks the schemes by their error at "
      "equal work. Work is implicit solves times cells, rejected candidates included. With --solves every "
      "run does the same work; otherwise the ranking is interpolated, and in advection each scheme takes its "
      "own "
      "largest certified step. A run that breaks down is marked, the others go on, and the exit status is 1. "
      "Ctrl-C and --time-limit keep the runs that have finished. An ODE case is swept over five numbers of "
      "steps and over epsilon from 1 to 1e-6, with the order of each variable.");
  command->option("--scheme", arguments->schemes, "SCHEME",
                  "A file or a name from 'tabopt list'; repeat it for each scheme. An ending such as :repair "
                  "or :tvd overrides --mode for one scheme");
  command->option(
      "--cells", arguments->cells, "N1,N2,...",
      "Cells along x of each grid (default: for profile, or with --solves or --steps, the grid of 'solve'; "
      "else "
      "100 to 800 for sine and the Riemann problems, 1000 to 8000 for other advection, and 16 to 64 "
      "for other flows, by doubling)");
  command->option("--solves", arguments->solves, "N1,N2,...",
                  "Give each scheme as many equal steps as this many implicit solves pay for; one value, or "
                  "one for each run");
  command->option("--steps", arguments->steps, "N1,N2,...",
                  "Take this many equal steps; one value, or one for each run");
  command->option("--epsilon", arguments->shared.request.epsilon, "X1,X2,...",
                  "The stiffnesses of an ODE; in advection one value, 1 over the fast speed and a built-in "
                  "wave's height (default: the case's own)");
  arguments->shared.add_to(*command, CaseTask::compare);
  command->group("Output");
  add_word_option(*command, "--norm", arguments->shared.request.norm,
                  "Of the table, the ranking and the plots in advection and flows; CSV and JSON hold all "
                  "three (default: l1)");
  command->output("-o,--output", arguments->output,
                  "Write every error, order and cost as CSV, with - for standard output", Content::other,
                  Dash::standard_output);
  command->output("--plot", arguments->plot,
                  "Plot the error against the cells, the work and the seconds, as .svg or .png");
  command->output("--plot-solutions", arguments->solution_plot,
                  "Plot the finest runs against the exact wave, or a flow's density along its middle row");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example(
      "tabopt compare two-boxes --scheme tvd3-4 --scheme found-wave-5:repair --solves 400 --plot-solutions "
      "boxes.svg");
  command->example(
      "tabopt compare profile --initial wave.csv --mode repair --scheme ssp3-433 --scheme found-wave-5 "
      "--solves 400");
  command->example("tabopt compare sine --scheme tvd3-4 --scheme tvd3-4:tvd --cells 100,200,400 -o sine.csv");
  command->example(
      "tabopt compare moving-vortex --mach 0.01 --scheme ars222 --scheme ars443 --cells 32,64 --norm linf");
  command->example("tabopt compare van-der-pol --scheme ark324l2sa --scheme bhr553 --plot orders.svg");
  on_design_run(*command, [arguments] { return run_compare(*arguments); });
  return command;
}

}  // namespace tabopt::cli
