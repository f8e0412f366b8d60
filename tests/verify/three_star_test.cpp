#include <doctest/doctest.h>

#include <tabopt/tableau/three_star.hpp>
#include <tabopt/verify/claims.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

TEST_CASE("a wrong number in any 3S* list fails a claim that names the entry") {
  const Scheme published = built_in("rdpk3spfsal49");
  REQUIRE(check_claims(published).ok());
  // Entry 4 makes stage 5, and gamma3 weighs no slope.
  const std::array named = {"a51 = ", "a51 = ", "gamma3, entry 4", "a51 = ", "a54 = "};
  for (std::size_t k = 0; k < named.size(); ++k) {
    Scheme scheme = published;
    ThreeStar<Coefficient> lists = three_star_lists(scheme.explicit_part).value();
    lists.lists()[k]->at(3) = Coefficient("0.5");
    set_three_star(scheme.explicit_part.value(), lists);
    const ClaimsReport report = check_claims(scheme);
    REQUIRE(report.first_failure() != nullptr);
    CHECK(report.first_failure()->verdict == Verdict::fails);
    CHECK(contains(report.first_failure()->detail, named[k]));
  }
}
