// What release 1.0.0 offered and wrote still works. tests/package/installed.sh builds its examples.

#include <cmath>
#include <fstream>
#include <sstream>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/verify/claims.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

std::string released(const char* name) {
  return source_folder() / "tests" / "release-1.0.0" / name;
}

}  // namespace

TEST_CASE("release 1.0.0: each name of its catalogue keeps its stages, its order and its verdict") {
  std::ifstream list(released("catalogue.txt"));
  std::string name;
  std::string verdict;
  std::size_t stages = 0;
  int count = 0;
  for (int order = 0; list >> name >> stages >> order >> verdict; ++count) {
    CAPTURE(name);
    const Scheme scheme = built_in(name);
    CHECK(scheme.stages() == stages);
    CHECK(scheme.claims.order == order);
    CHECK(check_claims(scheme).ok() == (verdict == "holds"));
  }
  CHECK(count == 68);
}

TEST_CASE("release 1.0.0: each command still has each option") {
  std::ifstream list(released("options.txt"));
  int count = 0;
  for (std::string line; std::getline(list, line); ++count) {
    std::istringstream words(line);
    std::string command;
    words >> command;
    const std::string help = run_tabopt({command, "--help"}).out;
    for (std::string option; words >> option;) {
      INFO(command, " ", option);
      CHECK((contains(help, " " + option + " ") || contains(help, "\n  " + option + ", ")));
    }
  }
  CHECK(count == 11);
}

TEST_CASE("release 1.0.0: its scheme file verifies, and its checkpoint resumes") {
  CHECK(run_tabopt({"verify", released("found.json")}).status == 0);
  const TemporaryFolder folder;
  std::filesystem::copy(released("search.ckpt"), folder.path("search.ckpt"));
  const Outcome outcome = run_tabopt(
      {"search", "-s", "3", "--restarts", "64", "--checkpoint", folder.path("search.ckpt"), "--json"});
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  const auto report = nlohmann::json::parse(outcome.out);
  CHECK(report["resumed"] == 32);
  CHECK(report["restarts"] == 64);
  CHECK(report["objective"].get<double>() >= 3.39623839);
}

TEST_CASE("release 1.0.0: a run continues from its flow files as it did then") {
  const Flow expected = load_flow(released("continued.csv")).flow;
  for (const char* state : {"state.vtk", "state.csv"}) {
    const TemporaryFolder folder;
    const Outcome outcome =
        run_tabopt({"solve", "moving-vortex", "--restart", released(state), "--final-time", "0.2", "--dt",
                    "0.05", "-o", folder.path("end.vtk"), "--json"});
    INFO(state, outcome.err);
    REQUIRE(outcome.status == 0);
    const double error = nlohmann::json::parse(outcome.out)["errors"]["density"]["l1"];
    CHECK(error == doctest::Approx(0.0015587712897).epsilon(1e-9));
    const Flow flow = load_flow(folder.path("end.vtk")).flow;
    REQUIRE(flow.w.size() == expected.w.size());
    for (std::size_t i = 0; i < flow.w.size(); ++i) CHECK(std::abs(flow.w[i] - expected.w[i]) < 1e-12);
  }
}
