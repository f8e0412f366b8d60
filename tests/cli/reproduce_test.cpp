#include <algorithm>
#include <cmath>
#include <complex>
#include <filesystem>
#include <map>
#include <numbers>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

using nlohmann::json;

/// One quick run of every section, which the tests share.
struct QuickRun {
  TemporaryFolder folder;
  Outcome outcome = run_tabopt({"reproduce", "--quick", "--threads", "1", "--json", "-o", folder.root()});
  json report = json::parse(outcome.out, nullptr, false);
};

const QuickRun& quick_run() {
  static const QuickRun run;
  INFO(run.outcome.err);
  REQUIRE(run.outcome.status == 0);
  return run;
}

json row_of(const std::string& table, const std::string& quantity) {
  for (const json& section : quick_run().report["sections"]) {
    for (const json& row : section["rows"]) {
      if (row["table"] == table && row["quantity"] == quantity) return row;
    }
  }
  FAIL("no row " << quantity << " in " << table);
  return {};
}

bool near(const json& row, double expected, double share) {
  return std::abs(row["ours"].get<double>() / expected - 1) <= share;
}

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

/// The rules as docs/paper.md states them.
std::string verdict_by_the_manual(const json& row) {
  if (row["ours"].is_null()) return "differs";
  const std::string rule = row["rule"];
  const double paper = row["paper"];
  const double ours = row["ours"] == "inf" ? HUGE_VAL : row["ours"].get<double>();
  const std::map<std::string, std::pair<double, double>> agreeing = {
      {"formula", {paper - 1e-6, paper + 1e-6}}, {"score", {paper - 1e-6, paper + 1e-6}},
      {"error", {0.95 * paper, 1.05 * paper}},   {"value", {0.95 * paper, 1.05 * paper}},
      {"order", {paper - 0.15, paper + 0.15}},   {"cost", {paper / 2, 2 * paper}},
      {"at most", {-HUGE_VAL, paper}},           {"above", {std::nextafter(paper, HUGE_VAL), HUGE_VAL}}};
  const auto [low, high] = agreeing.at(rule);
  if (ours >= low && ours <= high) return "agrees";
  return (rule == "score" && ours > high) || (rule == "error" && ours < low) ? "better" : "differs";
}

TEST_CASE("reproduce writes every figure and table of the paper, and a report that needs no other file") {
  const QuickRun& run = quick_run();
  const std::vector<std::string> files = run.report["files"];
  const auto written = [&](const std::string& start) {
    return std::any_of(files.begin(), files.end(), [&](const auto& name) { return name.starts_with(start); });
  };
  for (int figure = 1; figure <= 11; ++figure) CHECK(written("figure-" + std::to_string(figure) + "."));
  for (int table = 1; table <= 5; ++table) CHECK(written("table-" + std::to_string(table)));
  const std::filesystem::directory_iterator entries(run.folder.root());
  CHECK(std::distance(begin(entries), end(entries)) == std::ssize(files));

  const std::string html = run.folder.read("report.html");
  std::size_t images = 0;
  for (const std::string& name : files) {
    if (!name.ends_with(".svg") && !name.ends_with(".png")) continue;
    ++images;
    std::string encoded = run_program({"base64"}, run.folder.read(name)).out;
    std::erase(encoded, '\n');
    INFO(name);
    CHECK(contains(html, ";base64," + encoded + "\""));
  }
  CHECK(occurrences(html, "src=") == images);
  CHECK(occurrences(html, "href=") == occurrences(html, "href=\"#") + occurrences(html, "href=\"data:"));
  CHECK(contains(html, "&#34;explicit&#34;"));
  CHECK(contains(run.outcome.err, "[12/12] vortex"));
}

TEST_CASE("every verdict of reproduce follows from its rule, and is the same in the report and the CSV") {
  const QuickRun& run = quick_run();
  std::map<std::string, std::size_t> counts;
  for (const json& section : run.report["sections"]) {
    for (const json& row : section["rows"]) {
      INFO(row.dump());
      const std::string verdict = row["verdict"];
      CHECK(verdict == verdict_by_the_manual(row));
      CHECK(row["cause"].get<std::string>().empty() == (verdict == "agrees"));
      ++counts[verdict];
    }
  }
  std::string tables;
  for (const std::string name : run.report["files"])
    tables += name.ends_with(".csv") ? run.folder.read(name) : "";
  const std::string html = run.folder.read("report.html");
  for (const std::string verdict : {"agrees", "better", "differs"}) {
    CHECK(counts[verdict] > 0);
    CHECK(run.report["counts"][verdict] == counts[verdict]);
    CHECK(occurrences(html, "<tr class=\"" + verdict) == counts[verdict]);
    CHECK(occurrences(tables, "," + verdict + ",") == counts[verdict]);
  }
}

TEST_CASE("reproduce recovers the paper's values where its settings are complete") {
  CHECK(near(row_of("gamma-choice", "γ with the largest θ3"), 2.0 / 3, 1e-6));
  CHECK(near(row_of("gamma-lemma", "γ = 2/3: largest θ4"), 7.0 / 16, 1e-9));
  CHECK(near(row_of("alpha", "largest certified λ at α = 1/3"), 32.0 / 37, 1e-12));
  CHECK(near(row_of("table-2-errors", "MOOD3(4), λ = 0.547"), 0.217, 0.003));
  for (const std::string scheme : {"ARS(2,3,3)", "CGGS SSP3(3,3,3)", "CGGS 5s3p"})
    CHECK(near(row_of("table-2-errors", scheme + ", λ = 0.0009"), 0.0253, 0.003));
  CHECK(near(row_of("table-3-max", "ε = 1: parachute TVD3(4)"), 0.520, 0.003));
  CHECK(near(row_of("riemann-shear", "M = 0.01: material step"), 9.90e-4, 0.001));
  CHECK(near(row_of("table-4", "M = 1e-07"), 2.94e-14, 0.05));
  CHECK(near(row_of("table-5b", "IMEX1, 64²: error"), 0.13749262, 0.001));
}

TEST_CASE("reproduce reports what does not hold") {
  CHECK(near(row_of("schemes", "ARS(2,3,3): R at infinity"), 1 - std::numbers::sqrt3, 1e-12));
  CHECK(row_of("schemes", "TVD3(4): worst violation of the TVD inequalities")["verdict"] == "differs");
  CHECK(row_of("square-profiles", "IMEX3, ε = 0.001, material step: size of it")["verdict"] == "differs");
}

TEST_CASE("the error of IMEX1 in reproduce is that of its amplification factor") {
  // 40 steps at lambda = 1 and mu = 10 carry a sine of amplitude 0.05 over 1.1 periods of 400 cells.
  const double angle = 2 * std::numbers::pi / 400;
  const std::complex<double> difference = 1.0 - std::polar(1.0, -angle);
  const double expected = 0.05 * std::abs(std::pow((1.0 - difference) / (1.0 + 10.0 * difference), 40) -
                                          std::polar(1.0, -440 * angle));
  const std::string table = quick_run().folder.read("alpha-runs.csv");
  const std::string start = "\nIMEX1,0.5,1,";
  REQUIRE(contains(table, start));
  CHECK(std::abs(std::stod(table.substr(table.find(start) + start.size())) / expected - 1) < 1e-3);
}

TEST_CASE("the search of reproduce yields a certified scheme that beats the paper's") {
  const json row = row_of("search", "largest λ + Σθ with λ ≥ 0.5");
  const Outcome verified = run_tabopt({"verify", quick_run().folder.path("found-sum.json"), "--json"});
  CHECK(verified.status == 0);
  CHECK(near(row, json::parse(verified.out)["objective"], 1e-12));
  CHECK(row["verdict"] == "better");
}

TEST_CASE("reproduce runs the chosen sections alone") {
  const TemporaryFolder folder;
  const Outcome outcome = run_tabopt({"reproduce", "--only", "space-time,schemes", "-o", folder.path("a/b")});
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.out, "space-time"));
  CHECK(occurrences(folder.read("a/b/report.html"), "<section") == 2);
}

TEST_CASE("at its time limit reproduce keeps the sections that have finished") {
  const TemporaryFolder folder;
  const Outcome outcome = run_tabopt({"reproduce", "--full", "--only", "gamma,vortex", "--time-limit", "0.5",
                                      "--threads", "1", "--json", "-o", folder.root()});
  const json report = json::parse(outcome.out);
  CHECK(outcome.status == 1);
  CHECK(report["sections"].contains("gamma"));
  CHECK(contains(report["failures"].at(0).get<std::string>(), "vortex: stopped"));
}

TEST_CASE("reproduce refuses bad input before it works") {
  const TemporaryFolder folder;
  const std::string out = folder.path("out");
  const std::string file = folder.write("file", "kept");
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases = {
      {{"reproduce", "-o", out, "--only", "gamma,vortx"}, "'vortx' is not one of"},
      {{"reproduce", "-o", out, "--full", "--quick"}, "only one"},
      {{"reproduce", "-o", out, "--threads", "-1"}, "--threads"},
      {{"reproduce", "-o", file}, file + ": cannot create the folder"}};
  for (const auto& entry : cases) {
    const Outcome outcome = run_tabopt(entry.first);
    INFO(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, entry.second));
  }
  CHECK(!std::filesystem::exists(out));
  CHECK(folder.read("file") == "kept");
}

}  // namespace
}  // namespace tabopt::testing
