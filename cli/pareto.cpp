#include <fmt/format.h>

#include <tabopt/optimizer/pareto.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/scheme_json.hpp>

#include "commands.hpp"
#include "design/effort.hpp"
#include "design/problem_options.hpp"
#include "support/console.hpp"
#include "support/interrupt.hpp"
#include "support/json_output.hpp"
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

Series series_of(std::string label, std::span<const Scheme> schemes, Series::Style style) {
  Series series{std::move(label), {}, {}, style};
  for (const Scheme& scheme : schemes) {
    series.x.push_back(scheme.lambda.value_or(Coefficient()).to_double());
    series.y.push_back(scheme.theta.back().to_double());
  }
  return series;
}

Figure figure_of(const Problem& problem, const Series& front) {
  Panel panel{.title = fmt::format("Best found for order {} with {} stages", problem.order, problem.stages),
              .x_label = "certified step λ",
              .y_label = "last weight θ",
              .series = {front}};
  for (const char* name : {"tvd3", "tvd3-4"}) {
    const Scheme paper = catalogue_scheme(name).value();
    panel.series.push_back(
        series_of(paper.name + ", Michel-Dansac and Thomann", {&paper, 1}, Series::Style::points));
  }
  panel.x_range = Range{0, 1.05 * std::max(1.0, front.x.back())};
  panel.y_range = Range{0, 1.1 * std::max(0.5, front.y.front())};
  return {{panel}};
}

std::string file_name(std::size_t index) {
  return fmt::format("front-{:02}.json", index + 1);
}

/// Writes the schemes and the table, and returns the table's rows.
Json write_front(const fs::path& folder, const std::vector<Scheme>& schemes, const Series& front) {
  Json rows = Json::array();
  std::string csv = csv_row({"lambda", "theta_last", "file"});
  for (std::size_t i = 0; i < schemes.size(); ++i) {
    const std::string name = file_name(i);
    write_file_atomically(folder / name, scheme_to_json(schemes[i]));
    csv += csv_row({fmt::format("{}", front.x[i]), fmt::format("{}", front.y[i]), name});
    rows.push_back({{"lambda", front.x[i]}, {"theta_last", front.y[i]}, {"file", (folder / name).string()}});
  }
  write_file_atomically(folder / "front.csv", csv);
  const fs::path next = folder / file_name(schemes.size());
  if (std::error_code ignored; fs::exists(next, ignored))
    warn(next.string() + " and any later files are from an earlier run; front.csv lists this one's");
  return rows;
}

ExitStatus run(const Command& command, Arguments& arguments) {
  arguments.options.check(arguments.problem);
  const fs::path folder = arguments.folder;
  const fs::path plot = arguments.plot.value_or(folder / "front.svg");
  create_folder(folder);
  std::vector<FileUse> files = {{"--plot", plot.string()}, {"--output", (folder / "front.csv").string()}};
  for (int i = 0; i < arguments.options.points; ++i)
    files.push_back({"--output", (folder / file_name(i)).string(), Content::scheme});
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
    if (arguments.json)
      print_json({{"front", Json::array()}, {"message", with_option_names(summary.advice)}});
    print_message("no scheme found: " + with_option_names(summary.advice));
    return ExitStatus::failed;
  }
  for (const std::string& warning : summary.warnings) warn(warning);

  const Series front = series_of("certified schemes", summary.front, Series::Style::line_and_points);
  const Json rows = write_front(folder, summary.front, front);
  const bool drawn = save_figure(figure_of(arguments.problem, front), plot);
  if (arguments.json) {
    print_json({{"front", rows},
                {"csv", (folder / "front.csv").string()},
                {"plot", drawn ? Json(plot.string()) : Json()},
                {"warnings", summary.warnings}});
    return ExitStatus::done;
  }
  std::vector<std::vector<std::string>> table = {{"lambda", "last weight", "file"}};
  for (std::size_t i = 0; i < rows.size(); ++i)
    table.push_back({fmt::format("{:.6f}", front.x[i]), fmt::format("{:.6f}", front.y[i]), rows[i]["file"]});
  fmt::print("{}\nWrote {}{}.\n", format_table(table), printable((folder / "front.csv").string()),
             drawn ? " and " + printable(plot.string()) : "");
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> pareto_command() {
  auto command = std::make_unique<Command>("pareto", "Map the trade-off between lambda and the last weight");
  auto arguments = std::make_shared<Arguments>();
  arguments->problem.min_lambda = 0.2;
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
