#include <fstream>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

using namespace tabopt::testing;

namespace {

Outcome verify_pasted(const std::string& form, std::vector<std::string> options) {
  options.insert(options.begin(), {"verify", source_folder() / "tests/forms/pasted" / (form + ".txt")});
  return run_tabopt(options);
}

/// Of the pair, or of the only part.
nlohmann::json overall(const nlohmann::json& orders) {
  return orders.contains("coupled") ? orders["coupled"] : orders.front();
}

}  // namespace

TEST_CASE("methods pasted from source code have their published orders") {
  const auto forms = nlohmann::json::parse(std::ifstream(source_folder() / "tests/forms/pasted.json"));
  CHECK(forms.size() == 28);
  for (const auto& form : forms.items()) {
    INFO(form.key());
    const Outcome outcome = verify_pasted(form.key(), {"--json"});
    CHECK(outcome.status == (form.key() == "order-label" ? 1 : 0));
    const auto report = nlohmann::json::parse(outcome.out);
    const nlohmann::json& expected = form.value();
    CHECK(report["stages"] == (form.key() == "fsal-extra-weight" ? 4 : expected["stages"].get<int>()));
    for (const char* key : {"order", "embedded_order", "dense_order", "linear_order"}) {
      if (expected.contains(key)) CHECK(overall(report[key]) == expected[key]);
    }
    if (expected.contains("embedded_r_infinity"))
      CHECK(report["embedded_stability"]["r_infinity"] == expected["embedded_r_infinity"]);
  }
}

TEST_CASE("each assumption is in the report, and only unused numbers fail --strict") {
  const Outcome assumed = verify_pasted("no-weights", {"--strict"});
  CHECK(assumed.status == 0);
  CHECK(contains(assumed.out, "last row"));
  const std::string spare = "A = [0 0; 1 0];\nb = [1/2 1/2];\nknots = [0.1 0.2 0.4 0.8];\n";
  CHECK(run_tabopt({"verify", "-"}, spare).status == 0);
  const Outcome strict = run_tabopt({"verify", "-", "--strict"}, spare);
  CHECK(strict.status == 1);
  CHECK(contains(strict.out, "line 3: 'knots' is not used"));
}

TEST_CASE("a source file of several methods gives one table, and a name picks one") {
  const TemporaryFolder folder;
  const std::string path =
      folder.write("methods.py",
                   "class Heun:\n  order = 2\n  A = [[0, 0], [1, 0]]\n  b = [1/2, 1/2]\n"
                   "class Ralston:\n  order = 2\n  A = [[0, 0], [2/3, 0]]\n  b = [3/4, 1/4]\n");
  const Outcome all = run_tabopt({"verify", path});
  CHECK(all.status == 1);
  CHECK(contains(all.out, "1 of 2 schemes pass"));
  CHECK(run_tabopt({"verify", path + ":heun"}).status == 0);
  CHECK(run_tabopt({"diff", path + ":Heun", "ssprk22"}).status == 0);
  CHECK(contains(run_tabopt({"export", path}).err, "Heun, Ralston"));
  CHECK(contains(run_tabopt({"verify", path + ":Ralson"}).err, "did you mean 'Ralston'"));
}

TEST_CASE("source files that invite a misreading are read rightly, or refused with a pointer to probe") {
  const auto sources = nlohmann::json::parse(std::ifstream(source_folder() / "tests/forms/sources.json"));
  CHECK(sources.size() == 35);
  for (const auto& source : sources.items()) {
    INFO(source.key());
    const nlohmann::json& expected = source.value();
    std::vector<std::string> arguments = {"verify", source_folder() / "tests/forms/sources" / source.key(),
                                          "--json"};
    const std::string must = expected.value("must", "");
    if (expected.value("strict", false) || must == "warn") arguments.emplace_back("--strict");
    const Outcome outcome = run_tabopt(arguments);
    INFO(outcome.err);
    if (must == "refuse" || (expected.value("may_refuse", false) && outcome.status == 2)) {
      CHECK(outcome.status == 2);
      CHECK(contains(outcome.err, "line "));
      CHECK(contains(outcome.err, "tabopt probe"));
      continue;
    }
    CHECK(outcome.status == expected.value("exit", must == "warn" ? 1 : 0));
    if (outcome.out.empty()) continue;
    const auto report = nlohmann::json::parse(outcome.out);
    const nlohmann::json methods = report.value("schemes", nlohmann::json::array({report}));
    CHECK(methods.size() == expected.value("methods", 1U));
    for (const nlohmann::json& method : methods) CHECK(method.value("constants_only", false));
    if (expected.contains("stages")) CHECK(methods[0]["stages"] == expected["stages"]);
    for (const char* key : {"order", "embedded_order"}) {
      if (expected.contains(key)) CHECK(overall(methods[0][key]) == expected[key]);
    }
    for (std::size_t k = 0; expected.contains("methods") && k < methods.size(); ++k) {
      CHECK(methods[k]["stages"] == expected["all_stages"][k]);
      CHECK(overall(methods[k]["order"]) == expected["all_orders"][k]);
    }
  }
}

TEST_CASE("only a report on source code says that the steps went unchecked") {
  const std::string note = "Only the constants were checked";
  CHECK(contains(run_tabopt({"verify", "-"}, "A = [0 0; 1 0];\nb = [1/2 1/2];\n").out, note));
  CHECK_FALSE(contains(run_tabopt({"verify", "-"}, "0 | 0 0\n1 | 1 0\n  | 1/2 1/2\n").out, note));
  CHECK_FALSE(contains(run_tabopt({"verify", "-"}, R"({"A": [[0, 0], [1, 0]], "b": [0.5, 0.5]})").out, note));
}

TEST_CASE("the table counts the methods that could not be read") {
  const std::string code =
      "def heun():\n  A = [[0, 0], [1, 0]]\n  b = [1/2, 1/2]\n"
      "def guessed():\n  a21 = 1/3\n  a42 = -1\n  b1 = 1/8\n  b2 = 3/8\n  b3 = 3/8\n  b4 = 1/8\n"
      "def weights_alone():\n  b = [1/6, 2/3, 1/6]\n";
  const Outcome table = run_tabopt({"verify", "-"}, code);
  CHECK(table.status == 2);
  CHECK(contains(table.out, "1 of 3 schemes pass, and 2 could not be read"));
  CHECK(nlohmann::json::parse(run_tabopt({"verify", "-", "--json"}, code).out)["unreadable"] == 2);
}
