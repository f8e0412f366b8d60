#include <doctest/doctest.h>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

TEST_CASE("a limit on the size of files leaves no temporary file") {
  const TemporaryFolder folder;
  const Outcome outcome = run_program({"sh", "-c", R"(ulimit -f 1; exec "$0" export ark548l2sa -o "$1")",
                                       tabopt_program(), folder.path("a.json")});
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, "a.json: cannot write"));
  CHECK(std::filesystem::is_empty(folder.root()));
}

TEST_CASE("a time limit also ends the computing of a reference") {
  // A run is not stopped at its last step, and this one has no other.
  const Outcome outcome = run_tabopt({"solve", "shear-layer", "--cells", "16", "--steps", "1", "--final-time",
                                      "0.01", "--time-limit", "1e-9"});
  CHECK(contains(outcome.err, "stopped while computing the reference"));
}

}  // namespace
}  // namespace tabopt::testing
