#include <cstdio>
#include <cstdlib>
#include <sstream>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/checked_export.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

struct ArkodeResult {
  int order = -1;
  int embedded_order = -1;
  double observed_order = 0;
};

/// Exports the scheme, compiles it into tests/export/arkode_check.c and runs that. `find_arkode` comes first.
ArkodeResult run_in_arkode(const TemporaryFolder& folder, const std::string& name, bool blend) {
  // The scheme goes through text that claims nothing, so the export has to measure the orders itself. The
  // source is a comment in C, and tries to end it.
  const Scheme scheme = load_scheme(name).scheme;
  const std::string text =
      blend ? run_tabopt({"export", name, "--blend"}).out : run_tabopt({"export", name}).out;
  const std::string bare =
      "name = scheme\nsource = */ #error ?"
      "?/\n" +
      text.substr(text.find("\n\n"));
  REQUIRE(run_tabopt({"export", "-", "--to", "arkode", "-o", folder.path("scheme.h")}, bare).status == 0);
  const Outcome compiled =
      run_program({"cc", "-std=c99", "-Wall", "-Wextra", "-Werror",
                   fmt::format("-DHAS_EXPLICIT={:d}", scheme.explicit_part.has_value()),
                   fmt::format("-DHAS_IMPLICIT={:d}", scheme.implicit_part.has_value()), "-I", folder.root(),
                   source_folder() / "tests/export/arkode_check.c", "-o", folder.path("check"),
                   "@" + folder.path("sundials/sundials.flags")});
  REQUIRE_MESSAGE(compiled.status == 0, compiled.err);
  const Outcome outcome = run_program({folder.path("check"), folder.path("tables.txt")});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  ArkodeResult result;
  std::istringstream(outcome.out) >> result.order >> result.embedded_order >> result.observed_order;
  return result;
}

/// Leaves the compiler's flags for SUNDIALS in the folder.
bool find_arkode(const TemporaryFolder& folder) {
  const bool found =
      run_program({"cmake", "-S", source_folder() / "tests/export", "-B", folder.path("sundials")}).status ==
      0;
  // CI installs SUNDIALS, so there a skip would hide a fault.
  REQUIRE((found || std::getenv("CI") == nullptr));
  if (!found) std::puts("skipped: the ARKODE export, since SUNDIALS is not installed");
  return found;
}

}  // namespace

TEST_CASE("ARKODE finds the order of an exported scheme, and integrates at that order") {
  const TemporaryFolder folder;
  if (!find_arkode(folder)) return;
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
  // As printed, this pair has residuals of 2e-15, which the order check of SUNDIALS 7.9 rejects.
  CHECK(run_in_arkode(folder, "ssp3-433", false).observed_order == doctest::Approx(3).epsilon(0.05));
  REQUIRE(run_tabopt({"polish", "ssp3-433", "-o", folder.path("polished.json")}).status == 0);
  CHECK(run_in_arkode(folder, folder.path("polished.json"), false).order == 3);
}

TEST_CASE("export says when it adds a stage for PETSc's interpolation, and the method stays the same") {
  const TemporaryFolder folder;
  const std::string dense = folder.path("dense.json");
  const std::string header = folder.path("dense.h");
  for (const char* name : {"sdirk43", "ssp3-433"}) {
    INFO(std::string(name));
    REQUIRE(run_tabopt({"extend", name, "--dense-order", "2", "-o", dense}).status == 0);
    const Outcome outcome = run_tabopt({"export", dense, "--to", "petsc", "-o", header});
    CHECK(outcome.status == 0);
    CHECK(contains(outcome.err, "gains an explicit first stage;"));
    CHECK(load_scheme(header).scheme.stages() == built_in(name).stages() + 1);
    CHECK(run_tabopt({"verify", header, "--dense-order", "2"}).status == 0);
    CHECK(run_tabopt({"diff", header, dense}).status == 0);
    CHECK(run_tabopt({"export", name, "--to", "petsc"}).err.empty());
  }
}

TEST_CASE("the library applies export's options as the command does") {
  const std::string named =
      checked_export(built_in("ars233"), {.format = ExportFormat::arkode, .blend = true, .name = "scheme"})
          .text;
  CHECK(contains(named, "int scheme_set_tables("));
  CHECK(named == run_tabopt({"export", "ars233", "--to", "arkode", "--blend", "--name", "scheme"}).out);
  const std::string rounded = checked_export(built_in("ars343"), {.output = "a.m", .digits = 12}).text;
  CHECK(rounded == run_tabopt({"export", "ars343", "--to", "matlab", "--digits", "12"}).out);
  CHECK(rounded == checked_export(built_in("ars343"), ExportFormat::matlab, false, 12).text);
  CHECK(input_error_of([] { checked_export(built_in("rk4"), {.digits = 0}); }).starts_with("digits: "));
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
  CHECK(contains(outcome.err, "fails the check 'order 3' only because it is rounded"));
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
