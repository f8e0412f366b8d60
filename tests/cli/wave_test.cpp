// The runs that judge the wave objective. The search never sees them.

#include <array>
#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/stability.hpp>

#include "support/support.hpp"

using namespace tabopt::testing;
using nlohmann::json;

namespace {

constexpr std::array wave_cases = {"square", "box-bump", "two-boxes"};

double error_at_400_solves(const char* problem, const std::string& method) {
  const Outcome outcome = run_tabopt({"compare", problem, "--scheme", method, "--solves", "400", "--json"});
  const json run = json::parse(outcome.out)["schemes"][0]["runs"][0];
  return outcome.status == 0 ? run["errors"]["w"]["l1"].get<double>() : HUGE_VAL;
}

/// The published pairs up to order 3 that are A-stable, or those that are not.
std::vector<std::string> published_rivals(bool a_stable) {
  std::vector<std::string> names;
  for (const tabopt::CatalogueEntry& entry : tabopt::catalogue()) {
    if (entry.name.starts_with("found-")) continue;
    const tabopt::Scheme scheme = built_in(entry.name);
    if (scheme.is_pair() && scheme.claims.order.value() <= 3 &&
        tabopt::linear_stability(scheme.implicit_part.value().tableau).a_stable == a_stable)
      names.emplace_back(entry.name);
  }
  return names;
}

}  // namespace

TEST_CASE("the five-stage wave pair beats the paper's method, and every A-stable rival") {
  const TemporaryFolder folder;
  const std::string found = folder.path("wave.json");
  const Outcome outcome =
      run_tabopt({"search", "-s", "5", "--objective", "wave", "--stability", "l", "-o", found});
  REQUIRE(outcome.status == 0);
  CHECK(outcome.err.empty());
  for (const char* part : {"(wave)", "smeared", "ssp3-433"}) CHECK(contains(outcome.out, part));
  CHECK(run_tabopt({"verify", found, "--strict", "--stability", "l"}).status == 0);

  const std::vector<std::string> rivals = published_rivals(true);
  REQUIRE(rivals.size() > 15);
  for (const char* problem : wave_cases) {
    INFO(std::string(problem));
    const double error = error_at_400_solves(problem, found + ":repair");
    CHECK(error_at_400_solves(problem, "tvd3-4") >= 3.5 * error);
    CHECK(error_at_400_solves(problem, "ars343:repair") >= 1.25 * error);
    for (const std::string& rival : rivals) {
      INFO(rival);
      CHECK(error_at_400_solves(problem, rival + ":repair") > error);
    }
  }
}

// On boxes alone a growing wave steepens the repaired fronts, and such a pair can have the least error.
TEST_CASE("the five-stage wave pair beats the unstable rivals where the wave has a smooth part") {
  const double error = error_at_400_solves("box-bump", "found-wave-5:repair");
  const std::vector<std::string> rivals = published_rivals(false);
  REQUIRE(!rivals.empty());
  for (const std::string& rival : rivals) {
    INFO(rival);
    CHECK(error_at_400_solves("box-bump", rival + ":repair") > error);
  }
}

TEST_CASE("the larger wave pair beats the best published pair of any order") {
  for (const char* problem : wave_cases) {
    INFO(std::string(problem));
    CHECK(error_at_400_solves(problem, "found-wave-8:repair") <
          error_at_400_solves(problem, "ark437l2sa:repair"));
  }
}

TEST_CASE("a search for the wave objective resumes from its checkpoint to the unbroken result") {
  const TemporaryFolder folder;
  const auto run = [&](const char* restarts, const char* checkpoint) {
    return run_tabopt({"search", "--objective", "wave", "--batch", "2", "--restarts", restarts,
                       "--checkpoint", folder.path(checkpoint), "-o", "-"});
  };
  REQUIRE(run("12", "broken.ckpt").status == 0);
  CHECK(run("24", "broken.ckpt").out == run("24", "unbroken.ckpt").out);
}
