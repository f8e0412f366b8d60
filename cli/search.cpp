#include <fmt/format.h>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/solver/spectrum_file.hpp>
#include <tabopt/verify/verify.hpp>

#include "commands.hpp"
#include "design/effort.hpp"
#include "design/problem_options.hpp"
#include "design/search_report.hpp"
#include "support/region_plot.hpp"

namespace tabopt::cli {
namespace {

struct SearchArguments {
  Problem problem;
  SearchOptions options;
  std::optional<std::string> start;
  std::optional<std::string> spectrum;
  std::optional<std::string> plot;
  ResultOutput output;
};

/// Defaults that follow from other options.
void complete(const Command& command, SearchArguments& arguments) {
  Problem& problem = arguments.problem;
  if (arguments.spectrum) {
    problem.spectrum = read_spectrum(*arguments.spectrum);
    arguments.options.spectrum_argument = *arguments.spectrum;
  }
  if (!command.given("--objective")) problem.objective = problem.default_objective();
  if (arguments.start) {
    const Scheme& start = arguments.options.start.emplace(read_scheme(*arguments.start));
    arguments.options.start_argument = *arguments.start;
    if (!command.given("--stages")) problem.stages = static_cast<int>(start.stages());
  }
}

/// The regions, with the eigenvalues times the step where that was the objective.
void plot(const Problem& problem, const Scheme& scheme, double objective, const std::string& path) {
  Figure figure = region_figure(scheme, verify(scheme));
  if (problem.objective == Objective::step) {
    Series points{fmt::format("eigenvalues times the step {:.6g}", objective), {}, {}, Series::Style::points};
    const bool many = problem.spectrum.size() > max_deciding_eigenvalues;
    if (many) points.label = "outermost " + points.label;
    for (const std::complex<double> z : many ? deciding_eigenvalues(problem.spectrum) : problem.spectrum) {
      points.x.push_back(objective * z.real());
      points.y.push_back(objective * z.imag());
    }
    figure.panels.front().series.push_back(std::move(points));
  }
  save_figure(figure, path);
}

ExitStatus run_search(const Command& command, SearchArguments& arguments) {
  complete(command, arguments);
  const Problem& problem = arguments.problem;
  problem.check();
  arguments.options.check();
  SearchRun running(arguments.options, problem.stages);
  if (running.speaks() && arguments.plot) check_plot_path(*arguments.plot);
  const SearchSummary summary = search(problem, arguments.options);
  running.end_progress();
  if (!running.speaks()) return ExitStatus::done;

  ResultOutput::Result result = result_of(summary, problem.objective);
  if (!summary.scheme) {
    for (const std::string& note : result.notes) print_message(note);
    return arguments.output.fail(std::move(result.json), "no scheme found: " + summary.advice);
  }
  if (arguments.plot && can_plot()) result.facts.push_back({"plot", *arguments.plot});
  const ExitStatus status = arguments.output.deliver(*summary.scheme, std::move(result));
  if (arguments.plot) plot(problem, *summary.scheme, summary.objective, *arguments.plot);
  return status;
}

}  // namespace

std::unique_ptr<Command> search_command() {
  auto command = std::make_unique<Command>("search", "Find a scheme and certify it");
  auto arguments = std::make_shared<SearchArguments>();
  Problem& problem = arguments->problem;
  SearchOptions& options = arguments->options;
  command->describe(
      "Optimises under the order conditions and the structure, stability or TVD certificate asked for, from "
      "random starts and from "
      "changes to the best points. With a fixed number of restarts, a seed gives the same file on any number "
      "of threads or MPI ranks. Ctrl-C keeps the best scheme so far.");
  add_problem_options(*command, problem);

  command->group("Options");
  command->option("--spectrum", arguments->spectrum, "FILE",
                  "For the objective step: eigenvalues of the explicit term, as a NumPy .npy file, or as "
                  "text with complex numbers or with the real and the imaginary part in two columns");
  command->option("--start", arguments->start, "SCHEME",
                  "Also climb from this scheme, which may have fewer stages");
  add_effort_options(*command, options, SearchOptions::default_restarts);
  add_long_run_options(*command, options);
  arguments->output.add_options(*command);
  command->output("--plot", arguments->plot, "Draw the stability regions and any spectrum, as .svg or .png");

  command->example("tabopt search --stages 4 --order 3 -o found.json");
  command->example("tabopt search --objective cfl --min-weight 0.49978");
  command->example("tabopt search --objective weight --stability l --min-diagonal 0.1 -o stable.json");
  command->example("tabopt search -s 5 --objective wave --stability l -o wave.json");
  command->example("tabopt search --family erk -s 7 -p 5 --fsal --embedded-order 4");
  command->example("tabopt search --family 2n -s 6 -p 4 --spectrum eigenvalues.csv --plot region.svg");
  command->example("mpirun -n 8 tabopt search --stages 10 --checkpoint run.ckpt -o ten.json");
  on_design_run(*command, [self = command.get(), arguments] { return run_search(*self, *arguments); });
  return command;
}

}  // namespace tabopt::cli
