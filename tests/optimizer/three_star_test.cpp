#include <doctest/doctest.h>

#include <tabopt/optimizer/improve.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/three_star.hpp>
#include <tabopt/verify/verify.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

/// By how much a scheme's lists miss its tableau. Throws if it has none.
double three_star_gap(const std::optional<Scheme>& scheme) {
  const std::optional<Part>& part = scheme.value().explicit_part;
  return three_star_miss(three_star_lists(part).value(), part.value().tableau).size;
}

}  // namespace

TEST_CASE("a 3S* search with embedded weights beats the published pair at its real interval") {
  Problem problem;
  problem.family = Family::three_star;
  problem.objective = Objective::error;
  problem.stages = 9;
  problem.order = 4;
  problem.embedded_order = 3;
  problem.min_real_interval = 9.47;
  SearchOptions options;
  options.restarts = 2;
  const SearchSummary found = search(problem, options);
  CHECK(three_star_gap(found.scheme) < 1e-33);
  const PartReport part = verify(found.scheme.value()).stiff_part();
  CHECK(principal_error_norm(found.scheme.value(), 4) < principal_error_norm(built_in("rdpk3spfsal49"), 4));
  CHECK(part.stability.value().real_interval >= 9.47);
  CHECK(part.embedded_order.value().order == 3);
}

TEST_CASE("polish moves 3S* lists with their tableau") {
  const Scheme rounded = with_rounded_decimals(built_in("rdpk3spfsal49"), 15);
  REQUIRE(three_star_gap(rounded) > 1e-18);
  const PolishSummary polished = polish(rounded, {.digits = 50});
  CHECK(three_star_gap(polished.scheme) < 1e-50);
  CHECK(polished.largest_move < 1e-12);
}

TEST_CASE("improve keeps the 3S* form, and leaves no lists once it is released") {
  const Scheme given = built_in("rdpk3spfsal49");
  ImproveOptions options;
  options.search.restarts = 2;
  CHECK(three_star_gap(improve(given, options).scheme) < 1e-33);
  options.release = {"low-storage"};
  CHECK_FALSE(three_star_lists(improve(given, options).scheme.value().explicit_part));
}
