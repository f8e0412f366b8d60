#include <fmt/format.h>

#include <tabopt/optimizer/tune.hpp>
#include <tabopt/tableau/files.hpp>

#include "commands.hpp"
#include "design/problem_options.hpp"
#include "design/result_output.hpp"
#include "support/plot.hpp"
#include "support/shared_options.hpp"
#include "tune/study_arguments.hpp"
#include "tune/study_run.hpp"
#include "tune/work_precision.hpp"

namespace tabopt::cli {
namespace {

struct TuneArguments {
  StudyArguments study;
  TuneOptions options;
  std::optional<std::string> replace;
  std::optional<std::string> run_scheme;
  std::optional<std::string> plot;
  ResultOutput output;
};

/// Prints the library's warnings. Those of the program have been printed, and are only recorded.
ResultOutput::Result tuning_result(TuneSummary summary, const std::vector<std::string>& earlier_warnings) {
  summary.advice = with_option_names(summary.advice);
  const std::vector<std::string> warnings = std::exchange(summary.warnings, earlier_warnings);
  ResultOutput::Result result{.json = Json::parse(render_json(summary)),
                              .notes = map_entries(summary.notes, with_option_names),
                              .report = render_text(summary),
                              .is_published = !summary.tuned};
  result.add_warnings(warnings);
  return result;
}

ExitStatus run_tune(TuneArguments& arguments) {
  TuneOptions& options = arguments.options;
  if (arguments.replace) options.replace = read_scheme(*arguments.replace);
  // Set here, the default also counts the time in which a program is tried out.
  if (!options.search.time_limit && !options.search.restarts)
    options.search.time_limit = TuneOptions::default_time_limit;
  StudyRun running(options);
  if (running.speaks() && arguments.plot) check_plot_path(*arguments.plot);
  const StudyArguments::Prepared prepared =
      arguments.study.prepare(options, options.replace ? &*options.replace : nullptr);
  if (running.speaks()) std::ranges::for_each(prepared.warnings, warn);
  const TuneSummary summary = tune(*prepared.equation, options);
  running.end_progress();
  if (!running.speaks()) return ExitStatus::done;

  ResultOutput::Result result = tuning_result(summary, prepared.warnings);
  if (!summary.scheme) return arguments.output.fail(std::move(result.json), "no scheme: " + summary.advice);
  const ExitStatus status = arguments.output.deliver(*summary.scheme, std::move(result));
  if (arguments.run_scheme) {
    write_file_atomically(*arguments.run_scheme, program_scheme_file(rounded_tableaux(*summary.scheme),
                                                                     arguments.study.scheme_format()));
  }
  if (arguments.plot) {
    save_work_precision(summary.curves, summary.error, summary.work_is_solves,
                        summary.equation + ": held-out runs", *arguments.plot);
  }
  return status;
}

}  // namespace

std::unique_ptr<Command> tune_command() {
  auto command = std::make_unique<Command>("tune", "Design a certified scheme for your equation");
  auto arguments = std::make_shared<TuneArguments>();
  TuneOptions& options = arguments->options;
  command->describe(
      "Looks for the scheme that reaches an error with the least work, on a built-in case or in your own "
      "program. Its gain over the best published scheme is measured on runs that neither trained nor chose "
      "it. Without a gain the result is that published scheme, or that of --replace if it is better, and the "
      "exit status is still 0; \"tuned\" and \"keeps_replaced\" in the JSON tell which it is. Ctrl-C keeps "
      "the best scheme so far.");
  arguments->study.add_to(*command, options);

  command->group("The scheme");
  command->option("-s,--stages", options.stages, "N",
                  "Stages; an explicit first stage counts (default: chosen)");
  add_order_option(*command, options.order, "Order (default: chosen)");
  command->option("--replace", arguments->replace, "SCHEME",
                  "The scheme in use today. The result is of its kind, and is compared with it too");
  command->flag("--embedded", options.embedded, "Add embedded weights of one order less, for adaptive steps");
  add_tuning_constraints(*command, options.constraints);

  command->group("Effort");
  command->allow_ranks();
  command->option("--restarts", options.search.restarts, "N",
                  "Rounds of training. Without --time-limit, a seed then gives the same scheme every time");
  add_seed_option(*command, options.search.seed);
  add_threads_option(*command, options.search.threads);
  add_time_limit_option(*command, options.search.time_limit,
                        fmt::format("End within this time (default: {:g}, or none with --restarts)",
                                    TuneOptions::default_time_limit));
  add_checkpoint_option(*command, options.search);

  arguments->output.add_options(*command);
  command->output("--run-scheme", arguments->run_scheme,
                  "Also write the result as your program reads a scheme, in the form of --scheme-format",
                  Content::exported);
  command->output("--plot", arguments->plot, "Draw error against work on the held-out runs, as .svg or .png");
  command->example("tabopt tune burgers --error 1e-5 -o tuned.json --plot gain.svg");
  command->example("tabopt tune kepler --replace dopri54 --time-limit 30 -o orbit.json");
  command->example("tabopt tune --run 'python3 solver.py' --starts 12 -o tuned.json");
  command->example("tabopt tune --run ./solver --scheme-format numbers --start starts/*.txt -o tuned.json");
  on_design_run(*command, [arguments] { return run_tune(*arguments); });
  return command;
}

}  // namespace tabopt::cli
