#include <algorithm>
#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

using Arguments = std::vector<std::string>;

nlohmann::json json_of(Arguments arguments, int status = 0) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_tabopt(arguments);
  INFO(outcome.err);
  REQUIRE(outcome.status == status);
  return nlohmann::json::parse(outcome.out);
}

TEST_CASE("compare finds the orders of a first-order and a third-order scheme") {
  const TemporaryFolder folder;
  const auto study = json_of({"compare", "sine", "--scheme", "tvd3:tvd", "--scheme", "ars443", "--cells",
                              "400,100,300", "-o", folder.path("s.csv"), "--plot", folder.path("s.svg")});
  const auto& first = study["schemes"][0]["runs"];
  const auto& third = study["schemes"][1]["runs"];
  CHECK(first[0]["cells"] == 100);
  CHECK(first[0]["orders"]["w"]["l1"].is_null());
  CHECK(std::abs(first[2]["orders"]["w"]["l1"].get<double>() - 1) < 0.1);
  CHECK(std::abs(third[2]["orders"]["w"]["l1"].get<double>() - 3) < 0.1);
  CHECK(study["equal_work"]["ranking"][0]["scheme"] == "ars443");
  const std::string table = folder.read("s.csv");
  CHECK(std::count(table.begin(), table.end(), '\n') == 7);
  CHECK(contains(table, "\ntvd3:tvd,300,w,"));
  CHECK(contains(folder.read("s.svg"), "implicit solves times cells"));
}

TEST_CASE("compare's error at equal work is that of a run with this work") {
  // TVD3 takes 3 solves to IMEX1's one, so on 231 cells it does the work of IMEX1 on 400.
  const Arguments common = {"sine", "--mode", "tvd", "--space", "upwind", "--lambda", "0.5"};
  const auto with_common = [&](Arguments arguments) {
    arguments.insert(arguments.begin() + 1, common.begin(), common.end());
    return json_of(arguments);
  };
  const auto ranking = with_common(
      {"compare", "--scheme", "imex1", "--scheme", "tvd3", "--cells", "200,400"})["equal_work"]["ranking"];
  const double direct = with_common({"solve", "--scheme", "tvd3", "--cells", "231"})["errors"]["w"]["l1"];
  REQUIRE(ranking[1]["scheme"] == "tvd3");
  CHECK(std::abs(ranking[1]["error"].get<double>() / direct - 1) < 0.01);
}

TEST_CASE("with a number of solves compare ranks real runs, says why one lost, and plots them") {
  const TemporaryFolder folder;
  const auto study = json_of({"compare", "square", "--scheme", "tvd3-4", "--scheme", "found-lowmach-4:repair",
                              "--solves", "100,400", "--plot-solutions", folder.path("w.svg")});
  const auto& ranking = study["equal_work"]["ranking"];
  CHECK(study["equal_work"]["solves"] == 400);
  REQUIRE(ranking[1]["scheme"] == "tvd3-4");
  CHECK(ranking[1]["error"].get<double>() > 2 * ranking[0]["error"].get<double>());
  CHECK(contains(ranking[1]["reason"].get<std::string>(), "fell back"));
  CHECK(!ranking[0].contains("reason"));

  const auto& run = study["schemes"][0]["runs"][1];
  CHECK(run["implicit_solves"] <= 400);
  CHECK(run["implicit_solves"] > 390);
  const auto again = json_of({"solve", "square", "--scheme", "tvd3-4", "--steps", run["steps"].dump()});
  CHECK(again["errors"]["w"]["l1"] == ranking[1]["error"]);
  CHECK(contains(folder.read("w.svg"), "found-lowmach-4 under repair: 399 solves"));
}

TEST_CASE("compare advises a further scheme, and warns that --candidate changes all of them") {
  const Arguments study = {"compare",  "square", "--cells",  "1000",   "--solves", "200",
                           "--scheme", "tvd3-4", "--scheme", "ars443", "--scheme", "ars443:repair"};
  const auto ranking = json_of(study)["equal_work"]["ranking"];
  REQUIRE(ranking[0]["scheme"] == "ars443:repair");
  for (const std::size_t loser : {1, 2})
    CHECK(contains(ranking[loser]["reason"].get<std::string>(), "--scheme ars443:repair"));

  Arguments replaced = study;
  replaced.insert(replaced.end(), {"--candidate", "ars222"});
  CHECK(contains(run_tabopt(replaced).err, "replaces the pair of every scheme"));
  CHECK(!contains(run_tabopt(study).err, "replaces the pair"));
}

TEST_CASE("compare warns when rejections leave too few solves for a certified step") {
  // 10 steps are certified, and would cost 20 solves if none were rejected.
  const auto warnings = [](const char* solves) {
    return run_tabopt({"compare", "square", "--scheme", "tvd3", "--solves", solves}).err;
  };
  CHECK(contains(warnings("20"), "above the largest certified value"));
  CHECK(warnings("60").empty());
}

TEST_CASE("compare finds the order in time on one grid") {
  const Outcome outcome = run_tabopt({"compare", "sine", "--epsilon", "0.01", "--cells", "2000", "--scheme",
                                      "ars222:unlimited", "--steps", "100,200", "-o", "-"});
  const std::string last = outcome.out.substr(outcome.out.rfind("2000,w,") + 7);
  CHECK(outcome.out.starts_with("scheme,cells"));
  CHECK(std::abs(std::stod(last.substr(last.find(',') + 1)) - 2) < 0.05);
}

TEST_CASE("compare holds flows to a number of solves too") {
  const auto study = json_of(
      {"compare", "vortex", "--cells", "16", "--scheme", "ars222", "--scheme", "ars443", "--solves", "80"});
  CHECK(study["schemes"][0]["runs"][0]["steps"] == 40);
  CHECK(study["schemes"][1]["runs"][0]["steps"] == 20);
}

TEST_CASE("compare passes solve's options to the Euler cases") {
  const auto run = json_of({"compare", "vortex", "--mach", "0.1", "--scheme", "ars443", "--cells",
                            "12,16"})["schemes"][0]["runs"][1];
  const auto alone = json_of({"solve", "vortex", "--mach", "0.1", "--scheme", "ars443", "--cells", "16"});
  CHECK(run["errors"]["momentum"] == alone["errors"]["momentum"]);
  CHECK(run["work"] == alone["implicit_solves"].get<int>() * 256);
  CHECK(contains(run_tabopt({"compare", "vortex", "--scheme", "tvd3", "--cells", "8"}).err, "top level"));
}

TEST_CASE("compare goes on after a breakdown") {
  const auto study = json_of({"compare", "vortex", "--mach", "0.01", "--scheme", "tvd3-4:unlimited",
                              "--scheme", "ars443", "--scheme", "ars233", "--cells", "24,32"},
                             1);
  CHECK(study["ok"] == false);
  CHECK(study["schemes"][0]["runs"][1].contains("failure"));
  CHECK(study["schemes"][1]["runs"][1]["errors"]["momentum"]["linf"] < 0.02);
  CHECK(study["equal_work"]["ranking"].size() == 2);
}

TEST_CASE("compare refuses what it cannot compare") {
  const TemporaryFolder folder;
  const std::string own = folder.write("own.json", run_tabopt({"export", "tvd3", "--to", "json"}).out);
  const std::vector<std::pair<Arguments, std::string>> cases = {
      {{"compare", "sine"}, "--scheme"},
      {{"compare", "sine", "--scheme", "tvd3", "--scheme", "tvd3"}, "twice"},
      {{"compare", "sine", "--scheme", "tvd3", "--cells", "100,0"}, "--cells"},
      {{"compare", "sine", "--scheme", "tvd3", "--scheme", "rk4"}, "rk4"},
      {{"compare", "sine", "--scheme", own + ":tvd", "-o", own}, "overwritten"},
      {{"compare", "sine", "--scheme", "tvd3", "--candidate", own, "-o", own}, "overwritten"},
      {{"compare", "sine", "--scheme", "tvd3", "--solves", "2"}, "one step may take"},
      {{"compare", "sine", "--scheme", "tvd3", "--solves", "20,40", "--cells", "8,16,32"}, "one for each"},
      {{"compare", "sine", "--scheme", "tvd3", "--plot", folder.path("a.svg"), "--plot-solutions",
        folder.path("a.svg")},
       "same file"},
      {{"compare", "custom", "--scheme", "tvd3"}, "not one of"},
      {{"compare", "shear-layer", "--scheme", "imex1", "--boundary", "wall", "--cells", "8"},
       "no reference"}};
  for (const auto& entry : cases) {
    const Outcome outcome = run_tabopt(entry.first);
    INFO(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, entry.second));
  }
}

}  // namespace
}  // namespace tabopt::testing
