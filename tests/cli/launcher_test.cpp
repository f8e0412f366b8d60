#include <doctest/doctest.h>

#include "support/support.hpp"

using namespace tabopt::testing;

TEST_CASE("launcher: a command that cannot share its work is refused") {
  for (const char* size : {"OMPI_COMM_WORLD_SIZE=2", "PMI_SIZE=2", "SLURM_STEP_NUM_TASKS=2"}) {
    const Outcome outcome = run_program({"env", size, tabopt_program(), "solve", "square"});
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, "all 2 tasks"));
    CHECK(run_program({"env", size, "TABOPT_INDEPENDENT_TASKS=1", tabopt_program(), "list"}).status == 0);
  }
  CHECK(run_program({"env", "PMI_SIZE=1", tabopt_program(), "list"}).status == 0);
}

TEST_CASE("launcher: a search is refused if MPI does not join the launcher's tasks") {
  const TemporaryFolder folder;
  const Outcome outcome = run_program({"env", "PMI_SIZE=2", "OMPI_MCA_btl=self", "OMPI_MCA_pml=ob1",
                                       "OMPI_MCA_ess_singleton_isolated=1", tabopt_program(), "search", "-o",
                                       folder.path("found.json")});
  INFO(outcome.err);
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, "MPI"));
  CHECK_FALSE(std::filesystem::exists(folder.path("found.json")));
}
