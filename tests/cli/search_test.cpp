#include <chrono>
#include <csignal>
#include <iterator>
#include <sstream>
#include <thread>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include "support/support.hpp"

using namespace tabopt::testing;
using nlohmann::json;

namespace {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Sends a signal once the search has saved its first checkpoint.
std::function<void(int)> signal_after(const std::string& checkpoint, int signal) {
  return [checkpoint, signal](int process) {
    for (int wait = 0; wait < 30000 && !std::filesystem::exists(checkpoint); ++wait)
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    kill(process, signal);
  };
}

}  // namespace

TEST_CASE("a found scheme verifies, runs, and comes back from the command in its file") {
  const TemporaryFolder folder;
  const std::string found = folder.path("found.json");
  const Outcome outcome = run_tabopt({"search", "--stages", "4", "--order", "3", "-o", found, "--json"});
  REQUIRE(outcome.status == 0);
  const json report = json::parse(outcome.out);
  CHECK(report["objective"].get<double>() > 4.667869);
  CHECK(report["hits"].get<int>() > 0);
  CHECK(report["hits"].get<int>() <= report["feasible"].get<int>());
  CHECK(report["feasible"].get<int>() <= report["restarts"].get<int>());
  CHECK(run_tabopt({"verify", found, "--tolerance", "1e-30"}).status == 0);
  CHECK(run_tabopt({"solve", "square", "--scheme", found, "--cells", "200"}).status == 0);

  std::istringstream source(json::parse(folder.read("found.json"))["source"].get<std::string>());
  const Words command(++std::istream_iterator<std::string>(source), {});
  CHECK(run_tabopt(command + Words{"-o", "-"}).out == folder.read("found.json"));
}

TEST_CASE("search exits 1 on an impossible request and 2 on a bad one, and writes nothing") {
  const TemporaryFolder folder;
  const std::string kept = folder.write("kept.json", "precious");
  const Outcome impossible = run_tabopt({"search", "--stages", "2", "--order", "4", "-o", kept});
  CHECK(impossible.status == 1);
  CHECK(contains(impossible.err, "Relax"));
  CHECK(run_tabopt({"search", "--stages", "0", "-o", kept}).status == 2);
  CHECK(run_tabopt({"search", "--min-weight", "nan", "-o", kept}).status == 2);
  CHECK(folder.read("kept.json") == "precious");
  CHECK(contains(run_tabopt({"search", "-o", folder.path("none/found.json")}).err, "cannot write"));
}

TEST_CASE("options come from a config file, and the command line wins") {
  const TemporaryFolder folder;
  const std::string config = folder.write(
      "run.toml", "# a comment\nstages = 3\nobjective = \"weight\"\nrestarts = 99\npin = [\"lambda=0.6\"]\n");
  const json report =
      json::parse(run_tabopt({"search", "--config", config, "--restarts", "20", "--json"}).out);
  CHECK(report["restarts"] == 20);
  CHECK(report["lambda"] == 0.6);
  CHECK(report["theta"].size() == 4);
  const Outcome misspelt = run_tabopt({"search", "--config", folder.write("bad.toml", "stagse = 3\n")});
  CHECK(misspelt.status == 2);
  CHECK(contains(misspelt.err, "stagse"));
}

TEST_CASE("Ctrl-C and a time limit keep the best scheme") {
  const TemporaryFolder folder;
  const std::string checkpoint = folder.path("run.ckpt");
  const Words endless = {"search", "--restarts", "1e9", "--json", "-o", folder.path("best.json")};
  const Outcome interrupted =
      run_tabopt(endless + Words{"--checkpoint", checkpoint}, "", signal_after(checkpoint, SIGINT));
  CHECK(json::parse(interrupted.out)["stopped"] == "interrupt");
  CHECK(run_tabopt({"verify", folder.path("best.json")}).status == 0);
  const Outcome timed = run_tabopt(endless + Words{"--time-limit", "0.5"});
  CHECK(timed.status == 0);
  CHECK(json::parse(timed.out)["stopped"] == "time-limit");
}

TEST_CASE("a search that was killed resumes to the same file") {
  const TemporaryFolder folder;
  const std::string checkpoint = folder.path("run.ckpt");
  const Words search = {"search", "--stages", "5", "--restarts", "150", "-o", "-"};
  CHECK(
      run_tabopt(search + Words{"--checkpoint", checkpoint}, "", signal_after(checkpoint, SIGKILL)).status ==
      128 + SIGKILL);
  CHECK(run_tabopt(search + Words{"--checkpoint", checkpoint}).out == run_tabopt(search).out);
}

TEST_CASE("1 and 3 MPI ranks write the same file as no MPI") {
#ifdef TABOPT_MPIEXEC
  const Words search = {"search", "--stages", "5", "--restarts", "40", "-o", "-"};
  const std::string expected = run_tabopt(search).out;
  REQUIRE(contains(expected, "theta"));
  for (const char* ranks : {"1", "3"}) {
    // The ranks talk through shared memory only.
    Words launch = {
        TABOPT_MPIEXEC, "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "-n", ranks};
    if (geteuid() == 0) launch.emplace_back("--allow-run-as-root");
    const Outcome outcome = run_program(launch + Words{tabopt_program()} + search);
    INFO(outcome.err);
    CHECK(outcome.status == 0);
    CHECK(outcome.out == expected);
  }
#else
  MESSAGE("skipped: built without MPI");
#endif
}

TEST_CASE("pareto writes certified schemes, a table and a plot with the paper's schemes") {
  const TemporaryFolder folder;
  REQUIRE(run_tabopt({"pareto", "--points", "3", "--restarts", "20", "-o", folder.path("out")}).status == 0);
  CHECK(contains(folder.read("out/front.csv"), "front-03.json"));
  CHECK(contains(folder.read("out/front.svg"), "TVD3(4)"));
  CHECK(run_tabopt({"verify", folder.path("out/front-01.json"), folder.path("out/front-03.json")}).status ==
        0);
}

TEST_CASE("blend and polish write schemes that verify, and exit 1 when they cannot") {
  CHECK(run_tabopt({"verify", "-"}, run_tabopt({"blend", "ssp2-222", "-o", "-"}).out).status == 0);
  CHECK(run_tabopt({"verify", "-"}, run_tabopt({"polish", "tvd3-4", "-o", "-"}).out).status == 0);
  CHECK(run_tabopt({"blend", "ars443"}).status == 1);
  CHECK(run_tabopt({"polish", "tvd3-4", "--order", "4"}).status == 1);
}
