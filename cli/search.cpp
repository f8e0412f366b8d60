#include <fmt/format.h>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/error.hpp>

#include "commands.hpp"
#include "design/interrupt.hpp"
#include "design/mpi_cluster.hpp"
#include "design/problem_options.hpp"
#include "design/result_output.hpp"
#include "support/console.hpp"

namespace tabopt::cli {
namespace {

struct Arguments {
  Problem problem;
  SearchOptions options;
  std::optional<std::string> start;
  std::string checkpoint;
  ResultOutput output;
};

/// Defaults that follow from other options.
void complete(const Command& command, Arguments& arguments) {
  Problem& problem = arguments.problem;
  if (!command.given("--objective") && !problem.has_blend()) problem.objective = Objective::ssp;
  for (const char* floor : {"--min-lambda", "--min-weight"}) {
    if (command.given(floor) && !problem.has_blend())
      warn(fmt::format("{} has no effect, since this problem has no blend", floor));
  }
  if (arguments.start) {
    const Scheme& start = arguments.options.start.emplace(read_scheme(*arguments.start));
    arguments.options.start_argument = *arguments.start;
    if (!command.given("--stages")) problem.stages = static_cast<int>(start.stages());
  }
  arguments.options.checkpoint = arguments.checkpoint;
  const std::optional<std::string>& output = arguments.output.path();
  if (output && !arguments.checkpoint.empty() &&
      std::filesystem::absolute(*output).lexically_normal() ==
          std::filesystem::absolute(arguments.checkpoint).lexically_normal()) {
    throw InputError("--checkpoint and -o name the same file");
  }
}

std::string progress_text(const SearchProgress& progress, int stages) {
  std::string text = fmt::format("{:.1f} s, {}{} restarts", progress.seconds, progress.restarts,
                                 progress.planned ? fmt::format(" of {}", *progress.planned) : "");
  if (!progress.best) return text + ", no feasible point yet";
  text += fmt::format(", best {:.6f}", *progress.best);
  return progress.stages < stages ? fmt::format("{} with {} stages", text, progress.stages) : text;
}

std::string stop_note(const SearchSummary& summary) {
  const std::string resumed =
      summary.resumed > 0 ? fmt::format("; {} came from the checkpoint", summary.resumed) : "";
  return summary.stopped == StopReason::restarts
             ? resumed
             : fmt::format(
                   "{}; stopped by the {}", resumed,
                   summary.stopped == StopReason::time_limit ? "time limit" : name_of(summary.stopped));
}

ExitStatus print(const Arguments& arguments, SearchSummary summary) {
  for (const std::string& warning : summary.warnings) warn(with_option_names(warning));
  Json report = {{"objective", summary.scheme ? Json(summary.objective) : Json()},
                 {"restarts", summary.restarts},
                 {"feasible", summary.feasible},
                 {"hits", summary.hits},
                 {"seconds", summary.seconds},
                 {"stopped", name_of(summary.stopped)},
                 {"resumed", summary.resumed}};
  if (!summary.scheme) return arguments.output.fail(std::move(report), "no scheme found: " + summary.advice);
  const std::string hits = summary.hits > 0 ? fmt::format("{} reached the best value", summary.hits)
                                            : "none as good as the scheme from fewer stages or from --start";
  return arguments.output.deliver(
      *summary.scheme, std::move(report),
      {{"objective", fmt::format("{:.9g} ({})", summary.objective, name_of(arguments.problem.objective))},
       {"restarts", fmt::format("{} in {:.2f} s: {} feasible, {}{}", summary.restarts, summary.seconds,
                                summary.feasible, hits, stop_note(summary))},
       {"certified", "on the digits written: inequalities exactly, order conditions to 1e-30"}});
}

ExitStatus run(const Command& command, Arguments& arguments) {
  complete(command, arguments);
  SearchOptions& options = arguments.options;
  arguments.problem.check();
  options.check();
  const std::unique_ptr<Cluster> cluster = join_cluster(options.threads);
  const bool speaks = !cluster || cluster->rank() == 0;
  if (speaks) arguments.output.check();

  ProgressLine line;
  options.cluster = cluster.get();
  options.interrupted = catch_interrupts();
  options.on_progress = [&](const SearchProgress& progress) {
    if (speaks && line.due()) line.show(progress_text(progress, arguments.problem.stages));
  };
  SearchSummary summary = search(arguments.problem, options);
  line.clear();
  return speaks ? print(arguments, std::move(summary)) : ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> search_command() {
  auto command = std::make_unique<Command>("search", "Find a scheme and certify it");
  auto arguments = std::make_shared<Arguments>();
  Problem& problem = arguments->problem;
  SearchOptions& options = arguments->options;
  command->describe(
      "Optimises under the order conditions and the TVD or SSP inequalities, from random starts and from "
      "changes to the best points. With a fixed number of restarts, a seed gives the same file on any number "
      "of threads or MPI ranks. Ctrl-C keeps the best scheme so far.");
  add_problem_options(*command, problem);

  command->group("Effort");
  add_restart_options(*command, options);
  command->option("--time-limit", options.time_limit, "SECONDS",
                  "Stop after this long. Without --restarts, search until then");
  command->option("--target", options.target, "VALUE",
                  "Stop once this objective is certified, to 1e-6. Without --restarts or --time-limit, give "
                  "up after 20 times the default restarts");
  command->option("--start", arguments->start, "SCHEME",
                  "Also climb from this scheme, which may have fewer stages");
  command->option("--checkpoint", arguments->checkpoint, "FILE",
                  "Save the search here every second, and resume it if the file exists");
  command->option("--batch", options.batch, "N",
                  "Starts between updates of the best points; keep it above the number of cores");
  arguments->output.add_options(*command);

  command->example("tabopt search --stages 4 --order 3 -o found.json");
  command->example("tabopt search --objective cfl --min-weight 0.49978");
  command->example("tabopt search --objective weight --stability l --min-diagonal 0.1 -o stable.json");
  command->example("tabopt search --family erk --objective ssp --stages 5 --order 4");
  command->example("mpirun -n 8 tabopt search --stages 10 --checkpoint run.ckpt -o ten.json");
  on_design_run(*command, [self = command.get(), arguments] { return run(*self, *arguments); });
  return command;
}

}  // namespace tabopt::cli
