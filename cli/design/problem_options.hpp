#pragma once

#include <functional>
#include <string>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/text_layout.hpp>

#include "support/command.hpp"

namespace tabopt::cli {

/// One option for each field of a Problem; with `front_only`, for those that `pareto` uses.
void add_problem_options(Command& command, Problem& problem, bool front_only = false);

/// Only the constraints that mean something to `tune`. Their values in `problem` are shown as the defaults.
void add_tuning_constraints(Command& command, Problem& problem);

/// Only the options for the training problems of the stiff error.
void add_training_options(Command& command, Problem& problem);

/// Sets the command's action, and gives its input errors `with_option_names`.
void on_design_run(Command& command, std::function<ExitStatus()> run);

}  // namespace tabopt::cli
