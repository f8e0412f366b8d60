// What each release offered and wrote still works. tests/package/installed.sh builds the releases' examples,
// and python/tests runs the Python page of 1.1.0.

#include <array>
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

struct Release {
  std::string version;
  int schemes;
  int commands;
  double continued_error;  ///< That the release itself reported at the end of continued.csv.

  std::string file(std::string_view name) const {
    return source_folder() / "tests" / ("release-" + version) / name;
  }
};

const Release release_1_0 = {"1.0.0", 68, 11, 0.0015587712897};
const Release release_1_1 = {"1.1.0", 106, 14, 0.0043745694572};
const std::array all_releases = {release_1_0, release_1_1};

/// Runs the command on a copy of the checkpoint, which holds `done` restarts, and gives the objective.
double resumed_objective(const std::string& checkpoint, std::vector<std::string> command, int done,
                         int total) {
  const TemporaryFolder folder;
  std::filesystem::copy(checkpoint, folder.path("copy.ckpt"));
  command.insert(command.end(),
                 {"--restarts", std::to_string(total), "--checkpoint", folder.path("copy.ckpt"), "--json"});
  const Outcome outcome = run_tabopt(command);
  INFO(checkpoint, outcome.err);
  REQUIRE(outcome.status == 0);
  const auto report = nlohmann::json::parse(outcome.out);
  CHECK(report["resumed"] == done);
  CHECK(report["restarts"] == total);
  return report["objective"];
}

}  // namespace

TEST_CASE("releases: each name of the catalogue keeps its stages, its order and its verdict") {
  for (const Release& release : all_releases) {
    CAPTURE(release.version);
    std::ifstream list(release.file("catalogue.txt"));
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
    CHECK(count == release.schemes);
  }
}

TEST_CASE("releases: each command still has each option") {
  for (const Release& release : all_releases) {
    std::ifstream list(release.file("options.txt"));
    int count = 0;
    for (std::string line; std::getline(list, line); ++count) {
      std::istringstream words(line);
      std::string command;
      words >> command;
      const std::string help = run_tabopt({command, "--help"}).out;
      for (std::string option; words >> option;) {
        INFO(release.version, " ", command, " ", option);
        CHECK((contains(help, " " + option + " ") || contains(help, "\n  " + option + ", ")));
      }
    }
    CHECK(count == release.commands);
  }
}

TEST_CASE("releases: their scheme files verify, and are written again as they were") {
  REQUIRE(nlohmann::json::parse(std::ifstream(release_1_1.file("parachute.json")))["format"] ==
          "tabopt-scheme/2");
  for (const std::string& file :
       {release_1_0.file("found.json"), release_1_1.file("found.json"), release_1_1.file("parachute.json")}) {
    CAPTURE(file);
    CHECK(run_tabopt({"verify", file}).status == 0);
    const Outcome again = run_tabopt({"export", file, "--to", "json"});
    CHECK(nlohmann::json::parse(again.out) == nlohmann::json::parse(std::ifstream(file)));
  }
}

TEST_CASE("releases: their checkpoints resume, and keep what was found") {
  for (const Release& release : all_releases) {
    CHECK(resumed_objective(release.file("search.ckpt"), {"search", "-s", "3"}, 32, 64) >= 3.39623839);
  }
  CHECK(resumed_objective(release_1_1.file("explicit.ckpt"),
                          {"search", "--family", "erk", "-s", "4", "-p", "3", "--objective", "error",
                           "--embedded-order", "2", "--min-ssp", "1"},
                          32, 33) <= 0.00971698);
  CHECK(resumed_objective(release_1_1.file("improve.ckpt"), {"improve", "ars443"}, 2, 3) <= 0.48423404);
}

TEST_CASE("releases: a run continues from their flow files as it did then") {
  for (const Release& release : all_releases) {
    const Flow expected = load_flow(release.file("continued.csv")).flow;
    for (const char* state : {"state.vtk", "state.csv"}) {
      const TemporaryFolder folder;
      const Outcome outcome =
          run_tabopt({"solve", "moving-vortex", "--restart", release.file(state), "--final-time", "0.2",
                      "--dt", "0.05", "-o", folder.path("end.vtk"), "--json"});
      INFO(release.file(state), outcome.err);
      REQUIRE(outcome.status == 0);
      const double error = nlohmann::json::parse(outcome.out)["errors"]["density"]["l1"];
      CHECK(error == doctest::Approx(release.continued_error).epsilon(1e-9));
      const Flow flow = load_flow(folder.path("end.vtk")).flow;
      REQUIRE(flow.w.size() == expected.w.size());
      for (std::size_t i = 0; i < flow.w.size(); ++i) CHECK(std::abs(flow.w[i] - expected.w[i]) < 1e-12);
    }
  }
}
