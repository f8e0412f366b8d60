#pragma once

#include <memory>
#include <vector>

#include "support/command.hpp"

namespace tabopt::cli {

/// Every command, in the order that --help lists them.
std::vector<std::unique_ptr<Command>> all_commands();

// Each is defined in the file of its name.
std::unique_ptr<Command> blend_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> diff_command();
std::unique_ptr<Command> export_command();
std::unique_ptr<Command> extend_command();
std::unique_ptr<Command> improve_command();
std::unique_ptr<Command> list_command();
std::unique_ptr<Command> manual_command();
std::unique_ptr<Command> pareto_command();
std::unique_ptr<Command> polish_command();
std::unique_ptr<Command> probe_command();
std::unique_ptr<Command> rank_command();
std::unique_ptr<Command> reproduce_command();
std::unique_ptr<Command> search_command();
std::unique_ptr<Command> tune_command();
std::unique_ptr<Command> verify_command();
std::unique_ptr<Command> solve_command();

}  // namespace tabopt::cli
