#include <chrono>
#include <csignal>
#include <filesystem>
#include <thread>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/small_solver.hpp"

using namespace tabopt::testing;
using nlohmann::json;

TEST_CASE("rank orders the catalogue and a scheme of one's own, and plots them") {
  const TemporaryFolder folder;
  const Outcome outcome =
      run_tabopt({"rank", "burgers", "--cells", "32", "--starts", "2", "--also",
                  folder.write("mine.json", run_tabopt({"export", "ars443", "--to", "json"}).out), "--json",
                  "--plot", folder.path("rank.svg")});
  REQUIRE(outcome.status == 0);
  CHECK(contains(outcome.err, "runs are expected"));
  const json schemes = json::parse(outcome.out)["schemes"];
  CHECK(schemes[0]["order"] >= 4);
  CHECK(schemes[0]["work"] <= schemes[1]["work"]);
  CHECK(contains(schemes.dump(), "ARS(4,4,3)"));
  CHECK(contains(folder.read("rank.svg"), schemes[0]["name"].get<std::string>()));
}

TEST_CASE("tune writes a certified scheme, the same on any number of threads") {
  const TemporaryFolder folder;
  const std::string options = folder.write(
      "options.ini", "case = kepler\nfamily = erk\nstarts = 4\nrestarts = 2\nstages = 5\norder = 4\n");
  const Outcome outcome = run_tabopt({"tune", "--config", options, "-o", folder.path("tuned.json"), "--json",
                                      "--threads", "2", "--plot", folder.path("gain.svg")});
  REQUIRE(outcome.status == 0);
  CHECK(json::parse(outcome.out)["gain"] >= 1);
  CHECK(json::parse(outcome.out)["scheme"] == json::parse(folder.read("tuned.json")));
  CHECK(run_tabopt({"verify", folder.path("tuned.json"), "--strict"}).status == 0);
  CHECK(contains(folder.read("gain.svg"), "evaluations"));
  CHECK(run_tabopt({"tune", "--config", options, "-o", "-", "--threads", "1"}).out ==
        folder.read("tuned.json"));
}

TEST_CASE("tune works in a program, and Ctrl-C leaves a scheme that the program runs") {
  const TemporaryFolder folder;
  // The scheme files are counted, so that the interrupt comes once the first schemes have been measured.
  const std::string program =
      write_pendulum_program(folder, "printf \".\" >> \"" + folder.path("runs") + "\"");
  const auto interrupt = [&](int process) {
    const auto runs = [&] {
      return std::filesystem::exists(folder.path("runs")) ? folder.read("runs").size() : 0;
    };
    for (int wait = 0; wait < 2000 && runs() < 600; ++wait)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    kill(process, SIGINT);
  };
  const Outcome outcome = run_tabopt({"tune",
                                      "--run",
                                      program,
                                      "--replace",
                                      "rk4",
                                      "-s",
                                      "4",
                                      "-p",
                                      "3",
                                      "--scheme-format",
                                      "numbers",
                                      "--start",
                                      "0",
                                      "1",
                                      "2",
                                      "--error",
                                      "1e-4",
                                      "--json",
                                      "--run-scheme",
                                      folder.path("tuned.txt")},
                                     "", interrupt);
  REQUIRE(outcome.status == 0);
  CHECK(!json::parse(outcome.out)["scheme"].contains("implicit"));
  const Outcome run =
      run_program({"awk", "-f", folder.path("pendulum.awk"), folder.path("tuned.txt"), "100", "0"});
  CHECK(std::stod(run.out) == doctest::Approx(-0.260258182).epsilon(1e-5));  // By SciPy's DOP853.
}

TEST_CASE("rank and tune refuse options that do not fit together") {
  const std::vector<std::vector<std::string>> faults{{"give a CASE"},
                                                     {"only one of", "kaps", "--run", "sh"},
                                                     {"no such program", "--run", "./not-a-program"},
                                                     {"no run of the program succeeded", "--run", "false"},
                                                     {"built-in case", "--run", "sh", "--epsilon", "1"},
                                                     {"need --time-span", "--run", "sh {from} {to}"},
                                                     {"given twice", "--run", "sh", "--start", "a", "a"},
                                                     {"program of --run", "kaps", "--start", "a"},
                                                     {"even number", "burgers", "--cells", "33"},
                                                     {"between 0 and 1", "kaps", "--error", "0"}};
  for (const char* command : {"rank", "tune"}) {
    for (std::vector<std::string> words : faults) {
      const std::string cause = std::exchange(words.front(), command);
      const Outcome outcome = run_tabopt(words);
      INFO(outcome.err);
      CHECK(outcome.status == 2);
      CHECK(contains(outcome.err, cause));
    }
  }
}
