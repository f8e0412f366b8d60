#include <fmt/format.h>

#include <tabopt/optimizer/reports.hpp>

#include "commands.hpp"
#include "design/effort.hpp"
#include "design/problem_options.hpp"
#include "support/console.hpp"
#include "support/interrupt.hpp"
#include "support/paths.hpp"
#include "support/plot.hpp"

namespace tabopt::cli {
namespace {

namespace fs = std::filesystem;

struct Arguments {
  Problem problem;
  ParetoOptions options;
  std::string folder = "pareto";
  std::optional<std::string> plot;
  bool json = false;
};

ExitStatus run(const Command& command, Arguments& arguments) {
  arguments.options.check(arguments.problem);
  const fs::path folder = arguments.folder;
  const fs::path plot = arguments.plot.value_or(folder / "front.svg");
  create_folder(folder);
  std::vector<FileUse> files = front_outputs(folder, arguments.options.points);
  files.insert(files.begin(), {"--plot", plot.string()});
  command.check_outputs(std::move(files));
  check_plot_path(plot);

  ProgressLine line;
  int finished = 0;
  arguments.options.on_point = [&](int count) { finished = count; };
  arguments.options.search.deadline = command_deadline(arguments.options.search.time_limit);
  arguments.options.search.on_progress = [&](const SearchProgress& progress) {
    if (line.due())
      line.show(fmt::format("point {} of {}, {} restarts", finished + 1, arguments.options.points,
                            progress.restarts));
  };
  const ParetoSummary summary = pareto_front(arguments.problem, arguments.options);
  line.clear();
  if (summary.front.empty()) {
    if (arguments.json) fmt::print("{}", render_json(summary));
    print_message("no scheme found: " + with_option_names(summary.advice));
    return ExitStatus::failed;
  }
  for (const std::string& warning : summary.warnings) warn(warning);

  for (const std::string& warning : save_front(summary, folder)) warn(warning);
  FrontFiles written{folder};
  if (save_figure(front_figure(arguments.problem, summary), plot)) written.plot = plot;
  fmt::print(
      "{}", arguments.json ? render_json(summary, written) : render_text(summary, written, terminal_width()));
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> pareto_command() {
  auto command = std::make_unique<Command>("pareto", "Map the trade-off between lambda and the last weight");
  auto arguments = std::make_shared<Arguments>();
  arguments->problem.min_lambda = ParetoOptions::default_min_lambda;
  command->describe(
      "Finds the largest lambda at the floor on the last weight, then the largest last weight at evenly "
      "spaced lambdas below it. Writes the certified schemes, front.csv and a plot that marks the paper's "
      "schemes.");
  command->option("--points", arguments->options.points, "N", "Searches along the front");
  add_problem_options(*command, arguments->problem, true);
  add_effort_options(*command, arguments->options.search, SearchOptions::default_restarts);
  command->group("Output");
  command->option("-o,--output", arguments->folder, "FOLDER", "Where the files go");
  command->option("--plot", arguments->plot, "IMAGE",
                  "The plot, as SVG or PNG (default: front.svg in that folder)");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example("tabopt pareto --stages 4 -o front");
  command->example("tabopt pareto --stages 5 --stability l --points 6 --plot stable.png");
  on_design_run(*command, [self = command.get(), arguments] { return run(*self, *arguments); });
  return command;
}

}  // namespace tabopt::cli
