#pragma once

#include <functional>
#include <string>

#include <tabopt/optimizer/search.hpp>

#include "support/command.hpp"

namespace tabopt::cli {

/// One option for each field of a Problem; with `front_only`, for those that `pareto` uses.
void add_problem_options(Command& command, Problem& problem, bool front_only = false);

/// Only the constraints that mean something to `tune`. Their values in `problem` are shown as the defaults.
void add_tuning_constraints(Command& command, Problem& problem);

/// Only the options for the training problems of the stiff error.
void add_training_options(Command& command, Problem& problem);

/// A message of the optimizer, with the command's options in place of the fields that it names.
std::string with_option_names(std::string message);

/// Sets the command's action, and gives its input errors `with_option_names`.
void on_design_run(Command& command, std::function<ExitStatus()> run);

}  // namespace tabopt::cli
