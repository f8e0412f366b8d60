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
