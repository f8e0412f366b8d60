#include <fmt/format.h>

#include <tabopt/optimizer/rank.hpp>

#include "commands.hpp"
#include "design/problem_options.hpp"
#include "support/json_output.hpp"
#include "support/plot.hpp"
#include "support/shared_options.hpp"
#include "tune/study_arguments.hpp"
#include "tune/study_run.hpp"
#include "tune/work_precision.hpp"

namespace tabopt::cli {
namespace {

struct RankArguments {
  StudyArguments study;
  RankOptions options;
  std::vector<std::string> also;
  std::optional<std::string> plot;
  bool json = false;
};

ExitStatus run_rank(RankArguments& arguments) {
  RankOptions& options = arguments.options;
  for (const std::string& where : arguments.also) options.also.push_back(read_scheme(where));
  StudyRun running(options);
  if (running.speaks() && arguments.plot) check_plot_path(*arguments.plot);
  const StudyArguments::Prepared prepared =
      arguments.study.prepare(options, options.also.empty() ? nullptr : options.also.data());
  if (running.speaks()) std::ranges::for_each(prepared.warnings, warn);
  RankSummary summary = rank(*prepared.equation, options);
  running.end_progress();
  if (!running.speaks()) return ExitStatus::done;

  summary.warnings = map_entries(summary.warnings, with_option_names);
  std::ranges::for_each(summary.warnings, warn);
  summary.warnings.insert(summary.warnings.begin(), prepared.warnings.begin(), prepared.warnings.end());
  if (arguments.json) {
    print_json(Json::parse(render_json(summary)));
  } else {
    fmt::print("{}", render_text(summary));
  }
  if (arguments.plot)
    save_work_precision(summary.schemes, summary.error, summary.work_is_solves, summary.equation,
                        *arguments.plot);
  if (!summary.schemes.empty() && summary.schemes.front().work) return ExitStatus::done;
  print_message("no scheme was seen to reach the error");
  return ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> rank_command() {
  auto command = std::make_unique<Command>("rank", "Find the best published scheme for your equation");
  auto arguments = std::make_shared<RankArguments>();
  RankOptions& options = arguments->options;
  command->describe(
      "Runs the published schemes of the catalogue on a built-in case or in your own program, in equal "
      "steps, "
      "and orders them by the work that they need to reach an error. Work is implicit solves, or the "
      "evaluations of an explicit method. The exit status is 1 if no scheme reaches the error.");
  arguments->study.add_to(*command, options);
  command->group("Schemes");
  command->option("--also", arguments->also, "SCHEME", "Rank this scheme too; may be repeated");
  command->flag("--with-found", options.with_found,
                "Rank the schemes of the catalogue that tabopt found too");
  command->group("Effort");
  command->allow_ranks();
  add_seed_option(*command, options.search.seed);
  add_threads_option(*command, options.search.threads);
  add_time_limit_option(*command, options.search.time_limit);
  command->group("Output");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->output("--plot", arguments->plot, "Draw error against work, as .svg or .png");
  command->example("tabopt rank burgers --error 1e-6 --plot ranking.svg");
  command->example("tabopt rank kepler --family erk --also my-method.json");
  command->example("tabopt rank --run 'python3 solver.py' --starts 4");
  on_design_run(*command, [arguments] { return run_rank(*arguments); });
  return command;
}

}  // namespace tabopt::cli
