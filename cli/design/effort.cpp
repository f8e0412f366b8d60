#include "design/effort.hpp"

#include <fmt/format.h>

#include "design/mpi_cluster.hpp"
#include "support/interrupt.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {

void add_effort_options(Command& command, SearchOptions& options, std::uint64_t default_restarts) {
  command.group("Effort");
  command.option("--restarts", options.restarts, "N",
                 fmt::format("Starts for each number of stages (default: {})", default_restarts));
  add_seed_option(command, options.seed);
  add_threads_option(command, options.threads);
  add_time_limit_option(command, options.time_limit,
                        "Stop after this long. Without --restarts, search until then");
}

void add_checkpoint_option(Command& command, SearchOptions& options) {
  command.output("--checkpoint", options.checkpoint,
                 "Save the search here every second, and resume it if the file exists", Content::checkpoint);
}

void add_long_run_options(Command& command, SearchOptions& options) {
  command.allow_ranks();
  command.option("--target", options.target, "VALUE",
                 "Stop once this objective is certified, to 1e-6. Without --restarts or --time-limit, give "
                 "up after 20 times the default restarts");
  add_checkpoint_option(command, options);
  command.option("--batch", options.batch, "N",
                 "Starts between updates of the best points; keep it above the number of cores");
}

SearchRun::SearchRun(SearchOptions& options, int stages) : cluster_(join_cluster(options.threads)) {
  options.cluster = cluster_.get();
  options.deadline = command_deadline(options.time_limit);
  options.interrupted = catch_interrupts();
  options.on_progress = [this, stages](const SearchProgress& progress) {
    if (speaks() && line_.due()) line_.show(progress_text(progress, stages));
  };
}

std::string progress_text(const SearchProgress& progress, int stages) {
  std::string text = fmt::format("{:.1f} s, {}{} restarts", progress.seconds, progress.restarts,
                                 progress.planned ? fmt::format(" of {}", *progress.planned) : "");
  if (!progress.best) return text + ", no feasible point yet";
  text += fmt::format(", best {:#.7g}", *progress.best);
  return progress.stages < stages ? fmt::format("{} with {} stages", text, progress.stages) : text;
}

}  // namespace tabopt::cli
