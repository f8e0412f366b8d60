#pragma once

#include <string_view>

namespace tabopt::cli {

/// What mpirun, mpiexec or srun says of this process.
struct Launch {
  int tasks = 1;
  int rank = 0;
  std::string_view variable;  ///< The environment variable that gave `tasks`.
};

/// One task, if there is no launcher or TABOPT_INDEPENDENT_TASKS is set.
Launch launch();

/// How to run a different job in each task, for the end of a refusal.
inline constexpr std::string_view independent_tasks_advice =
    "if each task has a job and files of its own, set TABOPT_INDEPENDENT_TASKS=1";

}  // namespace tabopt::cli
