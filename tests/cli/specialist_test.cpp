// The options for authors of flow solvers, from the command line to a file that `verify` passes.

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

struct SearchedAndVerified {
  nlohmann::json search;
  nlohmann::json verdict;
};

SearchedAndVerified search_and_verify(std::vector<std::string> options) {
  const TemporaryFolder folder;
  const std::string file = folder.path("found.json");
  options.insert(options.begin(), {"search", "--json", "-o", file});
  const Outcome found = run_tabopt(options);
  INFO(found.err);
  REQUIRE(found.status == 0);
  const Outcome checked = run_tabopt({"verify", file, "--json"});
  REQUIRE(checked.status == 0);
  return {nlohmann::json::parse(found.out), nlohmann::json::parse(checked.out)};
}

TEST_CASE("the longest real interval of 24 stages is Chebyshev's, and damping shortens it") {
  std::vector<std::string> options{"--family", "erk", "-s", "24", "-p", "1", "--objective", "real-interval"};
  const auto plain = search_and_verify(options);
  const double interval = plain.verdict["stability"]["real_interval"];
  CHECK(interval == doctest::Approx(2 * 24 * 24).epsilon(1e-4));
  CHECK(plain.search["step"]["bound"].get<double>() >= interval);
  options.insert(options.end(), {"--damping", "0.05"});
  CHECK(search_and_verify(options).search["objective"].get<double>() < 0.99 * interval);
}

TEST_CASE("a 3S* search writes the native lists") {
  const auto found = search_and_verify({"--family", "3s", "-s", "5", "-p", "3", "--restarts", "4"});
  const nlohmann::json& lists = found.search["scheme"]["explicit"]["low_storage"];
  CHECK(lists["form"] == "3S*");
  for (const char* key : {"gamma1", "gamma2", "gamma3", "delta", "beta"}) CHECK(lists[key].size() == 5);
}

TEST_CASE("a search keeps to a weak stage order, and to a bound on the next error norm") {
  const auto found = search_and_verify({"--family", "dirk", "-s", "4", "-p", "3", "--weak-stage-order", "2",
                                        "--max-next-error", "0.05", "--restarts", "12"});
  CHECK(found.verdict["structure"]["implicit"]["weak_stage_order"].get<int>() >= 2);
  CHECK(found.verdict["conditions"]["implicit"]["next_error_norm"].get<double>() <= 0.05);
}

}  // namespace
}  // namespace tabopt::testing
