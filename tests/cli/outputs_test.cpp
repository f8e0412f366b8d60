#include <doctest/doctest.h>

#include "support/support.hpp"

using namespace tabopt::testing;
namespace fs = std::filesystem;

namespace {

void check_refused(const std::vector<std::string>& arguments, std::string_view cause) {
  const Outcome outcome = run_tabopt(arguments);
  INFO(arguments.front(), " ", arguments.back(), ": ", outcome.err);
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, cause));
}

}  // namespace

TEST_CASE("outputs: two on one file are refused, by any route") {
  const TemporaryFolder folder;
  fs::create_directory_symlink(folder.root(), folder.path("here"));
  fs::create_symlink("q.svg", folder.path("link.svg"));
  for (const char* other : {"q.svg", "./q.svg", "here/q.svg", "link.svg"}) {
    check_refused({"compare", "square", "-o", folder.path("q.svg"), "--plot", folder.path(other)},
                  "same file");
    check_refused({"solve", "square", "-o", folder.path("q.svg"), "--plot", folder.path(other)}, "same file");
    check_refused({"search", "-o", folder.path("q.svg"), "--checkpoint", folder.path(other)}, "same file");
  }
  CHECK_FALSE(fs::exists(folder.path("q.svg")));
  fs::create_hard_link(folder.write("a.csv", "x"), folder.path("b.csv"));
  check_refused({"solve", "square", "-o", folder.path("a.csv"), "-o", folder.path("b.csv")}, "same file");
}

TEST_CASE("outputs: no scheme, checkpoint or input is replaced by something else") {
  const TemporaryFolder folder;
  const std::string text = run_tabopt({"export", "ars222", "--to", "latex"}).out;
  const std::string latex = folder.write("mine.tex", text);
  const std::string json = folder.write("mine.json", run_tabopt({"export", "ars222", "--to", "json"}).out);
  const std::string checkpoint = folder.write("run.ckpt", R"({"format": "tabopt-checkpoint/1"})");
  const std::string config = folder.write("run.ini", "restarts = 8");
  check_refused({"solve", "square", "-o", json}, "holds a scheme");
  check_refused({"manual", "man", "-o", latex}, "holds a scheme");
  check_refused({"polish", latex, "-o", latex}, "an input");
  check_refused({"export", latex, "--to", "json", "-o", latex}, "an input");
  check_refused({"search", "-o", checkpoint}, "holds a checkpoint");
  check_refused({"search", "--config", config, "-o", config}, "an input");
  check_refused({"verify", "rk4", "--plot", "-"}, "standard output");
  for (const char* command : {"pareto", "reproduce"}) check_refused({command, "-o", "-"}, "standard output");
  CHECK(folder.read("mine.tex") == text);
  CHECK(run_tabopt({"polish", json, "-o", json}).status == 0);
}

TEST_CASE("outputs: a command may repeat itself") {
  const TemporaryFolder folder;
  for (int run = 0; run < 2; ++run) {
    CHECK(run_tabopt({"solve", "square", "--cells", "4", "-o", folder.path("w.csv")}).status == 0);
    CHECK(run_tabopt({"manual", "markdown", "-o", folder.path("commands.md")}).status == 0);
    CHECK(run_tabopt({"export", "rk4", "-o", folder.path("rk4.tex")}).status == 0);
  }
}
