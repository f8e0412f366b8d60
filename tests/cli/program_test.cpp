#include <doctest/doctest.h>

#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/version.hpp>

#include "support/support.hpp"

using namespace tabopt::testing;

TEST_CASE("the program names its version and refuses unknown words") {
  CHECK(contains(run_tabopt({"--version"}).out, "tabopt " + std::string(tabopt::version())));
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

TEST_CASE("the list and all help fit the terminal") {
  std::vector<std::vector<std::string>> calls = {{"--help"}, {"list"}, {"list", "--sources"}};
  for (const char* command :
       {"search", "verify", "solve", "compare", "reproduce", "blend", "polish", "pareto", "export"})
    calls.push_back({command, "--help"});
  for (const std::size_t width : {60, 80}) {
    for (std::vector<std::string> call : calls) {
      call.insert(call.begin(), {"env", "COLUMNS=" + std::to_string(width), tabopt_program()});
      const Outcome outcome = run_program(call);
      REQUIRE(outcome.status == 0);
      std::string_view longest;
      for (const std::string_view line : tabopt::split(outcome.out, '\n')) {
        if (line.size() > longest.size()) longest = line;
      }
      CHECK_MESSAGE(longest.size() <= width, std::string(longest));
    }
  }
}

TEST_CASE("the ending :tvd names the blend in every command") {
  CHECK(run_tabopt({"export", "tvd3:tvd"}).out == run_tabopt({"export", "tvd3", "--blend"}).out);
  CHECK(run_tabopt({"verify", "tvd3:tvd", "--order", "1"}).status == 0);
  CHECK(run_tabopt({"diff", "tvd3:tvd", "tvd3"}).status == 1);
  CHECK(contains(run_tabopt({"verify", "ars443:tvd"}).err, "no blend"));
}
