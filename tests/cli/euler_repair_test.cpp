#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

nlohmann::json euler_report(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_tabopt(arguments);
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return nlohmann::json::parse(outcome.out);
}

TEST_CASE("solve repairs a Riemann problem with ARS(4,4,3), and MOOD stays the default") {
  const auto mood = euler_report({"solve", "shear-riemann"});
  const auto repair = euler_report({"solve", "shear-riemann", "--mode", "repair"});
  CHECK(mood["mode"] == "mood");
  CHECK(mood["repaired_steps"] == 0);
  CHECK(repair["candidate"] == mood["candidate"]);
  CHECK(repair["repaired_steps"] == repair["steps"]);
  CHECK(repair["rejected_steps"] == 0);
  CHECK(repair["errors"]["density"]["l1"] < mood["errors"]["density"]["l1"].get<double>() / 2);
}

TEST_CASE("solve says that a smooth vortex needed no repair") {
  const auto report =
      euler_report({"solve", "vortex", "--cells", "32", "--mach", "1e-5", "--mode", "repair"});
  CHECK(report["accepted_steps"] == report["steps"]);
}

TEST_CASE("solve restarts a repaired pulse and vortex to the same file") {
  const TemporaryFolder folder;
  const auto run = [&](std::vector<std::string> more) {
    more.insert(more.begin(), {"solve", "pulse-vortex", "--cells", "24", "--mode", "repair"});
    return euler_report(more);
  };
  const auto whole = run({"--snapshots", "0.001", "-o", folder.path("whole.vtk")});
  const auto rest = run({"--restart", folder.path("whole_0001.vtk"), "-o", folder.path("rest.vtk")});
  CHECK(rest["errors"] == whole["errors"]);
  CHECK(folder.read("rest.vtk") == folder.read("whole.vtk"));
}

TEST_CASE("compare ranks the Euler repair above MOOD at equal solves") {
  const auto study = euler_report(
      {"compare", "acoustic-riemann", "--scheme", "tvd3-4", "--scheme", "tvd3-4:repair", "--solves", "240"});
  const auto& ranking = study["equal_work"]["ranking"];
  CHECK(ranking[0]["scheme"] == "tvd3-4:repair");
  CHECK(ranking[1]["error"] > 2 * ranking[0]["error"].get<double>());
}

}  // namespace
}  // namespace tabopt::testing
