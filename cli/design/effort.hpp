#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include <tabopt/optimizer/search.hpp>

#include "support/command.hpp"
#include "support/console.hpp"

/// How long a command searches, on which processes, and what it says of that.
namespace tabopt::cli {

/// --restarts, --seed, --threads and --time-limit, under their heading.
void add_effort_options(Command& command, SearchOptions& options, std::uint64_t default_restarts);

/// --checkpoint.
void add_checkpoint_option(Command& command, SearchOptions& options);

/// --target, --checkpoint and --batch, for a command that also runs under MPI.
void add_long_run_options(Command& command, SearchOptions& options);

/// While it lives, the options are connected to the MPI ranks, Ctrl-C and the progress line.
class SearchRun {
 public:
  /// The progress line names the stages of a best value that has fewer than `stages`.
  SearchRun(SearchOptions& options, int stages);

  /// Whether this process prints and writes the result.
  [[nodiscard]] bool speaks() const { return !cluster_ || cluster_->rank() == 0; }
  void end_progress() { line_.clear(); }

 private:
  std::unique_ptr<Cluster> cluster_;
  ProgressLine line_;
};

/// Such as "1.2 s, 64 of 500 restarts, best 4.667870".
std::string progress_text(const SearchProgress& progress, int stages);

}  // namespace tabopt::cli
