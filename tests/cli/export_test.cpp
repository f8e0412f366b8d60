#include <cstdio>
#include <cstdlib>
#include <sstream>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <tabopt/tableau/load.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

struct ArkodeResult {
  int order = -1;
  int embedded_order = -1;
  double observed_order = 0;
};

/// Exports the scheme, compiles it into tests/export/arkode_check.c and runs that.
ArkodeResult run_in_arkode(const TemporaryFolder& folder, const std::string& name, bool blend) {
  // The scheme goes through text that claims nothing, so the export has to measure the orders itself. The
  // source is a comment in C, and tries to end it.
  const Scheme scheme = built_in(name);
  const std::string text =
      blend ? run_tabopt({"export", name, "--blend"}).out : run_tabopt({"export", name}).out;
  const std::string bare =
      "name = scheme\nsource = */ #error ?"
      "?/\n" +
      text.substr(text.find("\n\n"));
  REQUIRE(run_tabopt({"export", "-", "--to", "arkode", "-o", folder.path("scheme.h")}, bare).status == 0);
  const Outcome compiled =
      run_program({"cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-Wno-deprecated-declarations",
                   fmt::format("-DHAS_EXPLICIT={:d}", scheme.explicit_part.has_value()),
                   fmt::format("-DHAS_IMPLICIT={:d}", scheme.implicit_part.has_value()), "-I", folder.root(),
                   source_folder() / "tests/export/arkode_check.c", "-o", folder.path("check"),
                   "-lsundials_arkode", "-lm"});
  REQUIRE_MESSAGE(compiled.status == 0, compiled.err);
  const Outcome outcome = run_program({folder.path("check"), folder.path("tables.txt")});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  ArkodeResult result;
  std::istringstream(outcome.out) >> result.order >> result.embedded_order >> result.observed_order;
  return result;
}

bool has_arkode() {
  const bool found =
      run_program({"cc", "-fsyntax-only", "-x", "c", "-"}, "#include <arkode/arkode_arkstep.h>\n").status ==
      0;
  // CI installs SUNDIALS, so there a skip would hide a fault.
  REQUIRE((found || std::getenv("CI") == nullptr));
  if (!found) std::puts("skipped: the ARKODE export, since SUNDIALS is not installed");
  return found;
}

}  // namespace

TEST_CASE("ARKODE finds the order of an exported scheme, and integrates at that order") {
  if (!has_arkode()) return;
  const TemporaryFolder folder;
  for (const char* name : {"tvd3", "ars343", "ssp2-222", "ark436l2sa", "dopri54", "sdirk22"}) {
    INFO(std::string(name));
    const Claims claims = built_in(name).claims;
    const ArkodeResult result = run_in_arkode(folder, name, false);
    CHECK(result.order == claims.order);
    CHECK(result.embedded_order == claims.embedded_order.value_or(0));
    CHECK(result.observed_order > result.order - 0.2);
    CHECK(result.observed_order < result.order + 0.6);
    // The tables as ARKODE itself writes them are an input form.
    const std::string order = std::to_string(result.order);
    CHECK(run_tabopt({"verify", folder.path("tables.txt"), "--order", order}).status == 0);
    CHECK(load_scheme(folder.path("tables.txt")).scheme.is_pair() == built_in(name).is_pair());
  }
  const ArkodeResult parachute = run_in_arkode(folder, "tvd3", true);
  CHECK(parachute.order == 1);
  CHECK(parachute.observed_order == doctest::Approx(1).epsilon(0.05));
}

TEST_CASE("export converts between forms, by --to or by the extension") {
  const TemporaryFolder folder;
  CHECK(run_tabopt({"export", "tvd3", "-o", folder.path("a.tex")}).status == 0);
  CHECK(contains(folder.read("a.tex"), "-\\frac{13}{18}"));
  const Outcome json = run_tabopt({"export", folder.path("a.tex"), "--to", "json"});
  CHECK(json.err.empty());
  CHECK(json.out.starts_with("{"));
  CHECK(run_tabopt({"verify", "-"}, json.out).status == 0);
  CHECK(
      run_tabopt({"verify", "-"}, run_tabopt({"export", "ars222", "--blend", "--to", "matlab"}).out).status ==
      0);
}

TEST_CASE("export warns when rounding breaks a claim") {
  const Outcome outcome = run_tabopt({"export", "ars343", "--digits", "10"});
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.out, "\n0.4358665215 |"));
  CHECK(contains(outcome.err, "fails the check 'order 3'"));
}

TEST_CASE("export refuses what it cannot do, and leaves the output alone") {
  const TemporaryFolder folder;
  const std::string output = folder.write("kept.h", "kept");
  const auto refusal = [](std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), "export");
    const Outcome outcome = run_tabopt(arguments);
    CHECK(outcome.status == 2);
    return outcome.err;
  };
  CHECK(contains(refusal({"tvd3", "-o", output}), "give --to"));
  CHECK(contains(refusal({"gauss2", "--to", "arkode", "-o", output}), "lower triangular"));
  CHECK(contains(refusal({"ars443", "--blend", "--to", "petsc", "-o", output}), "tabopt blend"));
  CHECK(contains(refusal({"tvd3", "--digits", "0"}), "--digits"));
  CHECK(contains(refusal({"tvd3", "--to", "cobol"}), "--to"));
  CHECK(folder.read("kept.h") == "kept");
}
