#include <doctest/doctest.h>

#include "support/support.hpp"

using namespace tabopt::testing;
using Words = std::vector<std::string>;

namespace {

Outcome with_config(Words arguments, std::string_view content) {
  arguments.insert(arguments.end(), {"--config", "-"});
  return run_tabopt(arguments, content);
}

std::string utf16(std::string_view ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes.append({c, '\0'});
  return bytes;
}

}  // namespace

TEST_CASE("config: every way to write the file gives what the command line gives") {
  const std::string expected =
      run_tabopt({"export", "found-sum-3", "--to", "latex", "--digits", "5", "--blend"}).out;
  REQUIRE(contains(expected, "array"));
  for (const std::string& content : Words{
           "to = latex\ndigits = 5\nblend = true\n",
           "\xEF\xBB\xBF# mine\r\nto = latex\r\ndigits = 5\r\nblend\r\n",
           "# mine\rto = latex\rdigits = 5\rblend = yes\r",
           utf16("to = latex\ndigits = 5\nblend = on\n"),
           "[export]\nto: latex\ndigits: 5\nblend: True\n",
           "to = \"latex\"  # for the paper\ndigits = 5# enough\nblend ; the parachute\n",
           "--to latex\n--digits=5\n--blend\n",
           "To = \u201CLaTeX\u201D\ndigits\u00A0=\u00A05;\nblend = 1\nblend = 1\n",
           "to = json\ndigits = 5\n[search]\nstages = 3\n[Export]\nto = latex\nblend\n",
       }) {
    const Outcome outcome = with_config({"export", "found-sum-3"}, content);
    INFO(content, outcome.err);
    CHECK(outcome.out == expected);
  }
}

TEST_CASE("config: a path keeps its blanks and marks") {
  const TemporaryFolder folder;
  for (const char* name : {"run#1.json", "my scheme.json", "a;b,c.json", "it's.json"}) {
    CHECK(with_config({"export", "rk4"}, "output = " + folder.path(name) + "  # here\n").status == 0);
    CHECK(contains(folder.read(name), "tabopt-scheme"));
    CHECK(with_config({"verify"}, "scheme = " + folder.path(name)).status == 0);
  }
}

TEST_CASE("config: a repeatable key adds up, wherever it stands") {
  const std::string expected = run_tabopt({"verify", "rk4", "imex1", "--json"}).out;
  for (const char* content :
       {"scheme = rk4\njson\nscheme = imex1", "json\nscheme = rk4 imex1",
        "json\nscheme = [\n  \"rk4\",  # first\n  'imex1'\n]", "json\nscheme: rk4, imex1"})
    CHECK(with_config({"verify"}, content).out == expected);
  const Outcome pinned =
      with_config({"search", "-o", "-"}, "pin = ai22 = 1/4\nrestarts = 8\npin = theta4=1/2\n");
  CHECK(contains(pinned.out, "1/4"));
  CHECK(contains(pinned.out, "theta4=1/2"));
}

TEST_CASE("config: the command line wins, also over what it excludes") {
  CHECK(with_config({"verify", "rk4", "--order", "4"}, "order = 5").status == 0);
  CHECK(with_config({"verify", "rk4"}, "order = 5").status == 1);
  const Words solve = {"solve", "vortex", "--cells", "8", "--final-time", "0.1", "--dt", "0.05", "--json"};
  CHECK(contains(with_config(solve, "cfl = 0.4").out, "\"fixed\""));
}

TEST_CASE("config: a fault is refused with its line") {
  for (const auto& [content, message] : std::vector<std::pair<std::string, std::string>>{
           {"stages = 3\norder = 3\nstages = 5", "line 3: --stages: line 1 has already set it"},
           {"\nstagse = 3", "line 2: 'stagse' is not an option of 'tabopt search'; did you mean 'stages'?"},
           {"[serch]\nstages = 3", "'serch' is not a command"},
           {"stages =", "line 1: --stages: the value is missing"},
           {"stages = 3.5", "line 1: --stages: '3.5' is not a whole number"},
           {"stages = [3, 4]", "takes one value"},
           {"json = maybe", "neither true nor false"},
           {"output = \"a.json", "quote"},
           {"pin = [ai22=1", "no closing ]"},
           {"config = other.ini", "cannot name another"},
       }) {
    const Outcome outcome = with_config({"search"}, content);
    INFO(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, message));
  }
  CHECK(contains(run_tabopt({"search", "--config", "/dev/zero"}).err, "larger than the limit"));
  CHECK(contains(with_config({"list"}, "[search]\nstages = 3").err, "sets no option"));
}
