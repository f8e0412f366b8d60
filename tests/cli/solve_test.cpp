#include <algorithm>
#include <chrono>
#include <csignal>
#include <thread>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

using Arguments = std::vector<std::string>;

Outcome solve(Arguments arguments) {
  arguments.insert(arguments.begin(), "solve");
  return run_tabopt(arguments);
}

nlohmann::json solve_json(Arguments arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = solve(arguments);
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return nlohmann::json::parse(outcome.out);
}

TEST_CASE("solve reports, writes and plots the square wave") {
  const TemporaryFolder folder;
  const auto report = solve_json({"square", "--scheme", "tvd3", "--epsilon", "1e-3", "--cells", "200", "-o",
                                  folder.path("w.csv"), "--plot", folder.path("w.svg")});
  CHECK(report["lambda"].get<double>() == doctest::Approx(16.0 / 37));
  CHECK(report["levels"][0].get<int>() + report["levels"][1].get<int>() == report["steps"]);
  CHECK(report["range"]["w"]["min"] >= 1 - 1e-13);
  CHECK(report["range"]["w"]["max"] <= 1.001 + 1e-13);
  CHECK(report["errors"]["w"]["linf"] < 1e-3);
  const std::string table = folder.read("w.csv");
  CHECK(table.starts_with("x,w,exact\n2.5025,"));
  CHECK(std::count(table.begin(), table.end(), '\n') == 201);
  CHECK(contains(folder.read("w.svg"), "TVD3 under MOOD"));
}

TEST_CASE("solve and compare carry a user's profile once round, in its own units") {
  const TemporaryFolder folder;
  std::string table = "w\n";
  for (int j = 0; j < 300; ++j) table += j < 60 ? "-5\n" : (j < 180 ? "20\n" : "7.5\n");
  const std::string wave = folder.write("wave.csv", table);
  const auto report = solve_json({"profile", "--initial", wave, "--scheme", "ars343:repair", "--steps", "100",
                                  "-o", folder.path("end.csv")});
  CHECK(report["cells"] == 300);
  CHECK(report["range"]["w"]["min"].get<double>() == doctest::Approx(-5).epsilon(1e-9));
  CHECK(report["range"]["w"]["max"].get<double>() == doctest::Approx(20).epsilon(1e-9));
  CHECK(folder.read("end.csv").ends_with(",7.5\n"));
  const Outcome compared = run_tabopt({"compare", "profile", "--initial", wave, "--scheme", "tvd3-4",
                                       "--scheme", "ars343:repair", "--solves", "300", "--json"});
  const auto run = nlohmann::json::parse(compared.out)["schemes"][1]["runs"][0];
  CHECK(run["errors"]["w"]["l1"] == report["errors"]["w"]["l1"]);
}

TEST_CASE("solve warns of what is not certified, and of nothing else") {
  CHECK(solve({"square", "--scheme", "tvd3"}).err.empty());
  const Outcome large_step = solve({"square", "--scheme", "tvd3", "--lambda", "0.9", "--space", "upwind"});
  CHECK(large_step.status == 0);
  CHECK(contains(large_step.err, "above the largest certified value, 0.8648"));
  CHECK(contains(solve({"square", "--scheme", "ars443"}).err, "IMEX1 stands in"));
  CHECK(contains(solve({"sine", "--epsilon", "0.1", "--cells", "1600"}).out, "--candidate ars443"));
  CHECK(!contains(solve({"sine", "--epsilon", "0.1", "--candidate", "ars443"}).out, "note:"));
}

TEST_CASE("solve counts accepted, repaired and rejected steps") {
  const Arguments run = {"square", "--space", "upwind", "--steps", "133", "--scheme"};
  const auto with = [&](const Arguments& more) {
    Arguments all = run;
    all.insert(all.end(), more.begin(), more.end());
    return all;
  };
  const auto ours = solve_json(with({"found-lowmach-4", "--mode", "repair"}));
  CHECK(ours["steps"] == 133);
  CHECK(ours["implicit_solves"] == 399);
  CHECK(ours["repaired_steps"] == 133);
  CHECK(ours["errors"]["w"]["l1"] < 0.037);
  CHECK(solve_json(with({"found-lowmach-4:repair"}))["errors"] == ours["errors"]);
  CHECK(contains(solve(with({"found-lowmach-4:repair"})).out, "0 accepted, 133 repaired, 0 rejected"));
  CHECK(contains(solve(with({"found-lowmach-4"})).out, "repair"));

  const auto paper = solve_json(with({"tvd3-4"}));
  const int rejected = paper["rejected_steps"];
  CHECK(paper["mode"] == "mood");
  CHECK(paper["accepted_steps"] == 133 - rejected);
  CHECK(paper["implicit_solves"] == 399 + 2 * rejected);
  const auto afresh = solve_json(with({"tvd3-4", "--no-reuse"}));
  CHECK(afresh["implicit_solves"] == 399 + 4 * afresh["rejected_steps"].get<int>());
  CHECK(solve_json(with({"tvd3-4:tvd"}))["mode"] == "tvd");
}

TEST_CASE("a run that blows up exits 1") {
  const Outcome outcome = solve({"square", "--scheme", "tvd3:unlimited", "--steps", "100", "--json"});
  CHECK(outcome.status == 1);
  CHECK(contains(outcome.err, "blown up"));
  CHECK(nlohmann::json::parse(outcome.out)["ok"] == false);
}

TEST_CASE("solve shows the step that it took, and warns of no other") {
  const TemporaryFolder folder;
  // dx is 100.1, so the one step to time 1 has lambda = 0.00999.
  const Outcome outcome = solve({"square", "--cells", "10", "--lambda", "5", "--plot", folder.path("a.svg")});
  CHECK(outcome.err.empty());
  CHECK(contains(outcome.out, "0.00999"));
  CHECK(contains(folder.read("a.svg"), "lambda = 0.00999"));
}

TEST_CASE("solve and verify agree on the certificate of rounded digits") {
  const TemporaryFolder folder;
  for (const char* digits : {"6", "12", "14"}) {
    const std::string scheme =
        folder.write("s.json", run_tabopt({"export", "found-sum-4", "--to", "json", "--digits", digits}).out);
    const auto tvd = nlohmann::json::parse(run_tabopt({"verify", scheme, "--json"}).out).at("tvd");
    const auto run = solve_json({"square", "--scheme", scheme, "--space", "upwind"});
    INFO(digits);
    CHECK((run["lambda_certified"].is_null() ? 0 : run["lambda_certified"].get<double>()) ==
          tvd.at("lambda_max"));
  }
}

TEST_CASE("solve writes the state alone to standard output, and over no scheme") {
  const Outcome piped = solve({"sine", "--cells", "10", "-o", "-"});
  CHECK(piped.out.starts_with("x,w,exact\n"));
  CHECK(std::count(piped.out.begin(), piped.out.end(), '\n') == 11);
  CHECK(contains(piped.err, "implicit solves"));

  const TemporaryFolder folder;
  const std::string text = run_tabopt({"export", "tvd3", "--to", "json"}).out;
  CHECK(solve({"square", "-o", folder.write("scheme.json", text)}).status == 2);
  CHECK(folder.read("scheme.json") == text);
}

TEST_CASE("a time limit stops a run, and keeps its state") {
  const TemporaryFolder folder;
  const Outcome outcome =
      solve({"sine", "--final-time", "1e7", "--time-limit", "0.2", "-o", folder.path("w.csv")});
  CHECK(outcome.status == 1);
  CHECK(contains(outcome.err, "stopped after step"));
  CHECK(folder.read("w.csv").starts_with("x,w,exact\n"));
}

TEST_CASE("a scheme fresh from search runs both problems") {
  const TemporaryFolder folder;
  const std::string scheme = folder.path("found.json");
  REQUIRE(run_tabopt({"search", "--stages", "4", "--order", "3", "--restarts", "40", "-o", scheme}).status ==
          0);
  const auto square = solve_json({"square", "--scheme", scheme});
  CHECK(square["lambda"] == square["lambda_certified"]);
  CHECK(square["range"]["w"]["max"] <= 1.001 + 1e-13);
  const auto riemann = solve_json({"acoustic-riemann", "--scheme", scheme});
  CHECK(riemann["errors"]["density"]["l1"] < 1.1 * 0.0269);
  CHECK(riemann["density_variation"] < 1.1);
  CHECK(solve_json({"explosion", "--scheme", scheme})["errors"]["density"]["l1"] < 0.0108);
}

TEST_CASE("solve names the top level of an Euler run") {
  CHECK(contains(solve({"vortex", "--cells", "16"}).out, "not A-stable, so the top level is ARS(4,4,3)"));
  const auto own = solve_json({"vortex", "--cells", "16x12", "--scheme", "ars233", "--mach", "0.01"});
  CHECK(own["candidate"]["name"] == "ARS(2,3,3)");
  CHECK(own["cells"] == nlohmann::json{16, 12});
  CHECK(own["levels"].size() == 3);
  CHECK(own["errors"]["momentum"]["linf"] < 0.1);
  CHECK(own["range"]["density"]["min"] < 1);
  CHECK(own["density_deviation"] < 1e-4);
}

TEST_CASE("solve writes snapshots and plots, and restarts from them") {
  const TemporaryFolder folder;
  const Arguments run = {"shear-riemann",      "--snapshots", "0.1,0.2",           "-o",
                         folder.path("s.vtk"), "--plot",      folder.path("s.svg")};
  const auto unbroken = solve_json(run);
  CHECK(unbroken["files"].size() == 6);
  CHECK(contains(folder.read("s.svg"), "reference"));
  const std::string last_state = folder.read("s.vtk");
  Arguments restart = run;
  restart.insert(restart.end(), {"--restart", folder.path("s_0001.vtk")});
  CHECK(solve_json(restart)["errors"] == unbroken["errors"]);
  CHECK(folder.read("s.vtk") == last_state);
  solve_json({"shear-layer", "--cells", "16", "--final-time", "1", "--plot", folder.path("v.png"), "--field",
              "vorticity"});
  CHECK(folder.read("v.png").starts_with("\x89PNG"));
}

TEST_CASE("a restart is judged against the reference of the run that it continues") {
  const TemporaryFolder folder;
  const auto errors = [](const Outcome& outcome) { return nlohmann::json::parse(outcome.out).at("errors"); };
  for (const auto& [name, option, value] :
       {std::array{"moving-vortex", "--velocity", "2,0"}, {"explosion", "--density-ratio", "3"}}) {
    const std::string state = folder.path("state.vtk");
    const Outcome first =
        solve({name, option, value, "--cells", "24", "--final-time", "0.05", "-o", state, "--json"});
    CHECK(errors(solve({name, "--restart", state, "--final-time", "0.05", "--json"})) == errors(first));
  }
}

TEST_CASE("a restart that leaves its case's solution reports no errors, and says why") {
  const TemporaryFolder folder;
  const std::string state = folder.path("state.vtk");
  solve_json({"vortex", "--cells", "16", "--final-time", "0.05", "-o", state});
  for (Arguments run :
       {Arguments{"moving-vortex"}, {"vortex", "--mach", "0.5"}, {"vortex", "--gamma", "2"}}) {
    run.insert(run.end(), {"--restart", state, "--final-time", "0.06"});
    const auto report = solve_json(run);
    CHECK(!report.contains("errors"));
    CHECK(report.contains("no_reference"));
  }
}

TEST_CASE("meshio reads the VTK file as the CSV file has it") {
  const TemporaryFolder folder;
  solve_json({"moving-vortex", "--cells", "12x7", "-o", folder.path("a.vtk"), "-o", folder.path("a.csv")});
  if (!std::filesystem::exists("/usr/bin/python3") ||
      run_program({"/usr/bin/python3", "-c", "import meshio"}).status != 0) {
    MESSAGE("skipped: meshio is not installed");
    return;
  }
  const Outcome check = run_program({"/usr/bin/python3", "-", folder.path("a.vtk"), folder.path("a.csv")}, R"(
import sys, meshio, numpy
mesh = meshio.read(sys.argv[1])
table = numpy.loadtxt(sys.argv[2], delimiter=",", skiprows=1)
data = {name: blocks[0].reshape(84, -1) for name, blocks in mesh.cell_data.items()}
centres = mesh.points[mesh.cells[0].data].mean(axis=1)
read = numpy.hstack([centres[:, :2], data["density"], data["velocity"][:, :2], data["excess_density"]])
assert abs(read - table[:, :6]).max() < 1e-14
assert abs(data["momentum"] - data["density"] * data["velocity"]).max() < 1e-14 and data["vorticity"].min() < -1
)");
  INFO(check.err);
  CHECK(check.status == 0);
}

TEST_CASE("solve runs a user's state, and keeps the last good one when it breaks down") {
  const TemporaryFolder folder;
  std::string table = "x;y;Density;u;v\r\n";
  for (int i = 0; i < 20; ++i) table += std::to_string(i) + ",5;0;1;" + (i < 10 ? "-4" : "4") + ";0\r\n";
  const Arguments run = {"custom",        "--initial", folder.write("in.csv", table),
                         "--final-time",  "1",         "--boundary-x",
                         "zero-gradient", "-o",        folder.path("out.csv")};
  const auto report = solve_json(run);
  CHECK(report["range"]["density"]["min"] > 0);
  CHECK(report["range"]["density"]["min"] < 0.5);
  CHECK(!report.contains("errors"));

  Arguments reckless = run;
  reckless.insert(reckless.end(), {"--dt", "0.5", "--json"});
  const Outcome broken = solve(reckless);
  CHECK(broken.status == 1);
  CHECK(contains(broken.err, "error: step "));
  CHECK(contains(broken.err, "in cell ("));
  CHECK(nlohmann::json::parse(broken.out)["ok"] == false);
  CHECK(solve_json({"custom", "--restart", folder.path("out.csv"), "--final-time", "1"})["steps"] > 0);
}

TEST_CASE("an interrupted run writes the state that it has reached, however often it is told to end") {
  const TemporaryFolder folder;
  const Arguments run = {"solve", "vortex",      "--cells", "16", "--final-time",
                         "1e7",   "--snapshots", "0.1",     "-o", folder.path("v.vtk")};
  const Outcome outcome = run_tabopt(run, "", [&](int process) {
    for (int wait = 0; wait < 3000 && !std::filesystem::exists(folder.path("v_0001.vtk")); ++wait) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    for (const int signal : {SIGTERM, SIGINT, SIGTERM}) kill(process, signal);
  });
  CHECK(outcome.status == 1);
  CHECK(contains(outcome.err, "stopped after step"));
  CHECK(folder.read("v.vtk").starts_with("# vtk"));
}

TEST_CASE("solve refuses unusable input before it starts") {
  const TemporaryFolder folder;
  const std::string state = folder.write("in.csv", "x,y,density,u,v\n0,0,1,0,0\n");
  const std::vector<std::pair<Arguments, std::string>> cases = {
      {{"vortex", "--mach", "-1"}, "Mach number must be positive"},
      {{"vortex", "--cells", "0"}, "--cells"},
      {{"vortex", "--cells", "1000000"}, "GB of memory"},
      {{"square", "--cells", "1e15"}, "GB of memory"},
      {{"square", "--cells", "10x10"}, "--cells"},
      {{"square", "--epsilon", "0"}, "epsilon must be positive"},
      {{"square", "--lambda", "1e-300"}, "steps to reach"},
      {{"square", "--mach", "1"}, "for the Euler cases"},
      {{"vortex", "--lambda", "1"}, "--cfl"},
      {{"vortex", "--cfl", "1", "--dt", "1"}, "only one of"},
      {{"vortex", "--final-time", "1e6", "-o", folder.path("missing/a.vtk")}, "missing"},
      {{"vortex", "--final-time", "1e6", "--plot", folder.path("a.pdf")}, ".svg or .png"},
      {{"vortex", "-o", folder.path("a.txt")}, ".vtk or .csv"},
      {{"vortex", "--snapshots", "0.1"}, "give -o"},
      {{"vortex", "--restart", state}, "no time"},
      {{"custom", "--initial", state}, "--final-time"},
      {{"custom", "--initial", folder.write("bad.csv", "x,y,u,v\n"), "--final-time", "1"}, "bad.csv: line 1"},
      {{"custom", "--initial", state, "--final-time", "1", "-o", state}, "would be overwritten"},
      {{"profile"}, "needs --initial"},
      {{"square", "--initial", state}, "case 'profile'"},
      {{"profile", "--initial", state}, "in.csv: there is no header that names w"},
      {{"profile", "--initial", state, "-o", state}, "would be overwritten"},
      {{"vortex", "--epsilon", "1"}, "not for vortex"},
      {{"vortex", "-o", "-"}, "standard output"},
      {{"square", "-o", "-", "--json"}, "standard output"},
      {{"square", "-o", folder.path("q.svg"), "--plot", folder.path("./q.svg")}, "same file"},
      {{"square", "--steps", "0"}, "--steps"},
      {{"square", "--steps", "9", "--lambda", "1"}, "only one of"},
      {{"square", "--scheme", "tvd3:tvd", "--candidate", "ars443"}, "blend alone"},
      {{"spiral"}, "not one of"}};
  for (const auto& entry : cases) {
    const Outcome outcome = solve(entry.first);
    INFO(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, entry.second));
    CHECK(outcome.out.empty());
  }
}

}  // namespace
}  // namespace tabopt::testing
