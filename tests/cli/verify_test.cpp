#include <fstream>
#include <sstream>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

using namespace tabopt::testing;
using doctest::Approx;
using nlohmann::json;

namespace {

constexpr const char* heun = R"({"explicit": {"A": [[0], [1]], "b": [0.5, 0.5], "b_embedded": [1, 0.1]}})";

json report_on(const std::string& scheme) {
  return json::parse(run_tabopt({"verify", scheme, "--json"}).out);
}

void check_against(const json& found, const json& expected) {
  if (expected.is_object()) {
    for (const auto& item : expected.items()) {
      INFO(item.key());
      check_against(found.at(item.key()), item.value());
    }
  } else if (expected.is_number_float()) {
    CHECK(found.get<double>() == Approx(expected.get<double>()).epsilon(1e-11));
  } else {
    CHECK(found == expected);
  }
}

}  // namespace

TEST_CASE("verify prints the tableaux, the certificate and the verdict") {
  const Outcome good = run_tabopt({"verify", "tvd3"});
  CHECK(good.status == 0);
  for (const char* text :
       {"-13/18", "order 3: holds exactly", "D_4", "0.8648648649", "Shu-Osher", "1 - 1/3"}) {
    CHECK_MESSAGE(contains(good.out, text), text);
  }
  const Outcome printed = run_tabopt({"verify", "tvd3-4"});
  CHECK(printed.status == 1);
  CHECK(contains(printed.out, "misses narrowly, by 5.9e-09"));
  CHECK(run_tabopt({"verify", "tvd3-4", "--tolerance", "1e-8"}).status == 0);
}

TEST_CASE("verify --json has the documented keys") {
  check_against(report_on("tvd3"), json::parse(R"({
    "ok": true, "order": {"explicit": 3, "implicit": 3, "coupled": 3}, "ssp": {"explicit": 0.0, "implicit": 2.4},
    "stability": {"a_stable": false, "l_stable": false, "r_infinity": 3.0},
    "tvd": {"certified": true, "margin": 0.0, "lambda_max": 0.864864864864865}, "objective": 3.385698198198})"));
  CHECK(report_on("imex1")["ssp"]["implicit"] == "inf");
}

TEST_CASE("verify --json has the keys of the further properties") {
  check_against(report_on("ark324l2sa"), json::parse(R"({
    "known_as": "ark324l2sa", "linear_order": {"coupled": 3}, "embedded_stability": {"a_stable": true},
    "stiff_order": {"differential": 3, "algebraic": 2}, "own_parachute": {"certified": false},
    "structure": {"implicit": {"stage_order": 2, "stiffly_accurate": true}, "reducible": false}})"));
  CHECK(report_on("ark436l2sa")["joint_stability"]["diffusion_limit"].get<double>() ==
        Approx(4).epsilon(1e-3));
  CHECK(report_on("williamson3-2n")["structure"]["explicit"]["low_storage"]["A"][2] == -153.0 / 128);
}

TEST_CASE("verify and diff lead with their verdict and fit the terminal") {
  for (std::vector<std::string> command :
       std::vector<std::vector<std::string>>{{"verify", "ark548l2sa"},
                                             {"verify", "dopri87"},
                                             {"verify", "found-sum-6"},
                                             {"verify", "tvd3", "carpenter-kennedy4-2n"},
                                             {"diff", "rk4", "rk4"}}) {
    command.insert(command.begin(), {"env", "COLUMNS=72", tabopt_program()});
    const std::string out = run_program(command).out;
    CHECK((out.starts_with("OK") || out.starts_with("SAME")));
    std::istringstream lines(out);
    std::size_t widest = 0;
    for (std::string line; std::getline(lines, line);) widest = std::max(widest, line.size());
    CHECK_MESSAGE(widest <= 72, out);
  }
}

TEST_CASE("diff names the entries and the properties that differ") {
  const char* mistyped =
      R"({"explicit": {"A": [[0], [0.5], [0, 0.5], [0, 0, 0.9]], "b": ["1/6", "1/3", "1/3", "1/6"]}})";
  const Outcome outcome = run_tabopt({"diff", "rk4", "-", "--json"}, mistyped);
  CHECK(outcome.status == 1);
  const json found = json::parse(outcome.out);
  CHECK(found["entries"][0]["entry"] == "explicit a43");
  CHECK(found["properties"][0] == json{{"property", "order"}, {"first", "4"}, {"second", "1"}});
  CHECK(run_tabopt({"diff", "tvd3-4", "tvd3-4-polished"}).status == 1);
  CHECK(run_tabopt({"diff", "tvd3-4", "tvd3-4-polished", "--tolerance", "1e-6"}).status == 0);
  CHECK(run_tabopt({"diff", "rk4", "no-such-scheme"}).status == 2);
}

TEST_CASE("claims can come from the command line") {
  CHECK(run_tabopt({"verify", "-", "--order", "2"}, heun).status == 0);
  CHECK(run_tabopt({"verify", "-", "--order", "3"}, heun).status == 1);
  CHECK(run_tabopt({"verify", "-", "--embedded-order", "1"}, heun).status == 1);
  CHECK(run_tabopt({"verify", "-", "--strict"}, heun).status == 1);
  CHECK(run_tabopt({"verify", "ars233", "--stability", "a"}).status == 0);
  CHECK(run_tabopt({"verify", "ars233", "--stability", "l"}).status == 1);
}

TEST_CASE("several schemes give one table and the worst status") {
  const TemporaryFolder folder;
  const std::string broken = folder.write("broken.json", R"({"explicit": {"A": [["1/0"]], "b": [1]}})");
  CHECK(run_tabopt({"verify", "tvd3", "ars222"}).status == 0);
  const Outcome failing = run_tabopt({"verify", "tvd3", "tvd3-4"});
  CHECK(failing.status == 1);
  CHECK(contains(failing.out, "1 of 2 schemes pass"));
  const Outcome unusable = run_tabopt({"verify", broken, "tvd3-4", "tvd3", "--json"});
  CHECK(unusable.status == 2);
  CHECK(contains(unusable.err, "broken.json: explicit.A, row 1, column 1"));
  const json all = json::parse(unusable.out);
  CHECK(all["ok"] == false);
  CHECK(all["schemes"][0].contains("error"));
  CHECK(all["schemes"][2]["ok"] == true);
}

TEST_CASE("verify refuses bad options before it prints anything") {
  for (const std::vector<std::string>& options :
       std::vector<std::vector<std::string>>{{"--tolerance", "-1"},
                                             {"--tolerance", "1"},
                                             {"--digits", "0"},
                                             {"--order", "-2"},
                                             {"--plot", "regions.bmp"},
                                             {"--plot", "regions.svg", "imex1"}}) {
    std::vector<std::string> arguments = {"verify", "tvd3"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    const Outcome outcome = run_tabopt(arguments);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
  }
}

TEST_CASE("verify --plot draws the regions") {
  const TemporaryFolder folder;
  CHECK(run_tabopt({"verify", "ars443", "--plot", folder.path("regions.svg")}).status == 0);
  CHECK(contains(folder.read("regions.svg"), "implicit part"));
}

TEST_CASE("the published and the faulty tableaux of the corpus have their expected properties" *
          doctest::skip(!external_corpus())) {
  const std::filesystem::path corpus = external_corpus().value_or("");
  for (const std::string folder : {"published", "faulty"}) {
    const json expected = json::parse(std::ifstream(corpus / (folder + "-expected.json")));
    CHECK(expected.size() >= 8);
    for (const auto& item : expected.items()) {
      INFO(item.key());
      const json found = report_on(corpus / folder / item.key());
      check_against(found, item.value());
      if (folder == "published") CHECK(found["ok"] == true);
    }
  }
}

TEST_CASE("the faults of the corpus are named" * doctest::skip(!external_corpus())) {
  const std::filesystem::path corpus = external_corpus().value_or("");
  const auto diagnoses = [&](const char* name) { return report_on(corpus / "faulty" / name)["diagnoses"]; };
  const auto repair = [&](const char* name) {
    const json first = diagnoses(name).back()["repairs"][0];
    return first["entry"].get<std::string>() + " = " + first["value"].get<std::string>();
  };
  CHECK(repair("BPR353_petsc.json") == "explicit a53 = 3/4");
  CHECK(repair("IMKG243a_paper.json") == "implicit a43 = -sqrt(3)/6");
  CHECK(repair("RK4_netket.json") == "explicit a44 = 0");
  CHECK(repair("RKF45_pathsim.json") == "explicit a63 = -3544/2565");
  CHECK(repair("ShuOsher_arkode_docs.json") == "explicit a21 = 1");
  CHECK(diagnoses("RKF45_pathsim.json")[0]["cause"] == "swapped_weights");
  CHECK(diagnoses("ARS343_ordinarydiffeq.json")[0]["cause"] == "too_few_digits");
}
