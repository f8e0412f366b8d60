#include "commands.hpp"

namespace tabopt::cli {

std::vector<std::unique_ptr<Command>> all_commands() {
  std::vector<std::unique_ptr<Command>> commands;
  commands.push_back(verify_command());
  commands.push_back(solve_command());
  commands.push_back(list_command());
  return commands;
}

}  // namespace tabopt::cli
