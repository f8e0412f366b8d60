#include "support/launcher.hpp"

#include <array>
#include <cstdlib>
#include <utility>

namespace tabopt::cli {

Launch launch() {
  const auto number = [](const char* variable) {
    const char* text = std::getenv(variable);
    return text != nullptr ? std::atoi(text) : 0;
  };
  if (number("TABOPT_INDEPENDENT_TASKS") != 0) return {};
  // Open MPI, MPICH and Intel MPI, MVAPICH, and Slurm, which is last as the others may run inside it.
  constexpr std::array<std::pair<const char*, const char*>, 4> variables = {{
      {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
      {"PMI_SIZE", "PMI_RANK"},
      {"MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"},
      {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"},
  }};
  for (const auto& [tasks, rank] : variables) {
    if (number(tasks) > 0) return {number(tasks), number(rank), tasks};
  }
  return {};
}

}  // namespace tabopt::cli
