#include <regex>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

/// Runs the program in `folder`, with nothing on its PATH.
Outcome run_without_gnuplot(const TemporaryFolder& folder, const std::string& arguments) {
  return run_program(
      {"sh", "-c", R"(cd "$1" && PATH=$1 exec "$0" )" + arguments, tabopt_program(), folder.root()});
}

void check_one_warning(const Outcome& outcome, const std::string& plot) {
  INFO(outcome.err);
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.err, plot + " will not be drawn, because gnuplot was not found; install"));
  CHECK(outcome.err.find("not be drawn") == outcome.err.rfind("not be drawn"));
  CHECK_FALSE(outcome.out.empty());
  CHECK_FALSE(contains(outcome.out, ".svg"));
}

TEST_CASE("plots: without gnuplot each command does the rest, and says so once") {
  const std::vector<std::pair<std::string, std::string>> jobs = {
      {"search --stages 3 --order 2 --restarts 2 -o found.json", "found.json"},
      {"verify ars443", ""},
      {"solve square --steps 20 -o wave.csv", "wave.csv"},
      {"solve van-der-pol --scheme ars443 -o states.csv --json", "states.csv"},
      {"solve explosion --cells 16 --snapshots 0.01,0.02 -o flow.vtk", "flow_0002.vtk"},
      {"compare square --scheme tvd3 --cells 20,40 -o errors.csv", "errors.csv"},
      {"compare van-der-pol --scheme ars443 --steps 20,40 -o errors.csv", "errors.csv"},
      {"pareto --stages 3 --order 2 --points 2 --restarts 2 -o front", "front/front.csv"},
      {"rank kaps --error 1e-2", ""},
      {"tune kaps --error 1e-2 --stages 3 --order 2 --restarts 1 -o tuned.json", "tuned.json"}};
  for (const auto& job : jobs) {
    INFO(job.first);
    const TemporaryFolder folder;
    check_one_warning(run_without_gnuplot(folder, job.first + " --plot picture.svg"), "picture.svg");
    CHECK(std::filesystem::exists(folder.path(job.second)));
    CHECK_FALSE(std::filesystem::exists(folder.path("picture.svg")));
  }
}

TEST_CASE("plots: without gnuplot a report names no picture") {
  const TemporaryFolder folder;
  const Outcome front =
      run_without_gnuplot(folder, "pareto --stages 3 --order 2 --points 2 --restarts 2 --json");
  check_one_warning(front, "front.svg");
  CHECK(nlohmann::json::parse(front.out).at("plot").is_null());

  check_one_warning(run_without_gnuplot(folder, "reproduce --quick --only gamma -o paper --json"),
                    "the report");
  const std::string page = folder.read("paper/report.html");
  CHECK(contains(page, "Not drawn, because gnuplot was not found"));
  CHECK(contains(page, "<table"));
  CHECK_FALSE(contains(page, "<img"));
}

TEST_CASE("plots: a bad name or a gnuplot that fails is refused before the work") {
  const TemporaryFolder folder;
  CHECK(run_without_gnuplot(folder, "solve square -o wave.csv --plot picture.pdf").status == 2);
  std::filesystem::permissions(folder.write("gnuplot", "#!/bin/sh\nexit 3\n"),
                               std::filesystem::perms::owner_all);
  const Outcome outcome = run_without_gnuplot(folder, "solve square -o wave.csv --plot picture.svg");
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, "gnuplot failed"));
  CHECK_FALSE(std::filesystem::exists(folder.path("wave.csv")));
}

TEST_CASE("plots: a narrow logarithmic axis has several labels") {
  const TemporaryFolder folder;
  REQUIRE(
      run_tabopt({"rank", "kepler", "--family", "erk", "--starts", "1", "--plot", folder.path("work.svg")})
          .status == 0);
  const std::string picture = folder.read("work.svg");
  // Only the labels of the horizontal axis are centred numbers.
  const std::regex label(R"(text-anchor="middle">\s*<text>(<tspan[^>]*>)? *[0-9.e+]+<)");
  CHECK(std::distance(std::sregex_iterator(picture.begin(), picture.end(), label), {}) >= 3);
}

}  // namespace
}  // namespace tabopt::testing
