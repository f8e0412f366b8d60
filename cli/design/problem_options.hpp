#pragma once

#include <tabopt/optimizer/search.hpp>

#include "support/command.hpp"

namespace tabopt::cli {

/// The options that say which schemes to consider, shared by `search` and `pareto`.
void add_family_options(Command& command, Problem& problem);

/// --restarts, --seed and --threads.
void add_restart_options(Command& command, SearchOptions& options);

}  // namespace tabopt::cli
