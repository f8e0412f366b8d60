#include <doctest/doctest.h>

#include "support/support.hpp"

using namespace tabopt::testing;

TEST_CASE("the program names its version and refuses unknown words") {
  CHECK(contains(run_tabopt({"--version"}).out, "tabopt " TABOPT_VERSION));
  const Outcome misspelt = run_tabopt({"lsit"});
  CHECK(misspelt.status == 2);
  CHECK(contains(misspelt.err, "did you mean 'list'"));
  CHECK(run_tabopt({"list", "--no-such-option"}).status == 2);
}

TEST_CASE("list shows the catalogue") {
  const Outcome outcome = run_tabopt({"list"});
  CHECK(outcome.status == 0);
  for (const char* name : {"imex1", "tvd3", "tvd3-4", "ars222", "ars233", "ars443"})
    CHECK(contains(outcome.out, name));
}
