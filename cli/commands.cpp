#include "commands.hpp"

namespace tabopt::cli {

std::vector<std::unique_ptr<Command>> all_commands() {
  std::vector<std::unique_ptr<Command>> commands;
  commands.push_back(search_command());
  commands.push_back(improve_command());
  commands.push_back(tune_command());
  commands.push_back(rank_command());
  commands.push_back(verify_command());
  commands.push_back(probe_command());
  commands.push_back(diff_command());
  commands.push_back(solve_command());
  commands.push_back(compare_command());
  commands.push_back(reproduce_command());
  commands.push_back(blend_command());
  commands.push_back(extend_command());
  commands.push_back(polish_command());
  commands.push_back(pareto_command());
  commands.push_back(export_command());
  commands.push_back(list_command());
  commands.push_back(manual_command());
  return commands;
}

}  // namespace tabopt::cli
