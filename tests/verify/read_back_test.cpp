#include <doctest/doctest.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/read_back.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

/// Heun's method, with its quadratic interpolant.
Scheme heun_with_dense_output() {
  return parse_scheme(R"({"order": 2, "dense_order": 2,
      "explicit": {"A": [[], [1]], "b": [0.5, 0.5], "b_dense": [[1, -0.5], [0, 0.5]]}})")
      .scheme;
}

}  // namespace

TEST_CASE("a sound scheme reads back, whatever the user's own keys hold") {
  for (const char* name : {"ars222", "tvd3", "dopri54", "found-own-l-5"})
    CHECK(!read_back_fault(built_in(name)));
  Scheme scheme = heun_with_dense_output();
  scheme.name = "``` \"quoted\" // γ";
  scheme.extra = {{"measured", "[1.5, 2.5]"}, {"ordr", "3"}};
  CHECK(read_back_fault(scheme).value_or("") == "");
}

TEST_CASE("reading back finds what a reader would drop, refuse, change or fail") {
  const Coefficient too_long = exact_coefficient(power_of_ten(-static_cast<int>(limits::digits) - 1));
  const auto fault_after = [](auto change) {
    Scheme scheme = heun_with_dense_output();
    change(scheme, scheme.explicit_part.value());
    return read_back_fault(scheme).value_or("");
  };
  CHECK(contains(fault_after([&](Scheme&, Part& part) { part.b_dense[1][0] = too_long; }), "b_dense"));
  CHECK(contains(fault_after([&](Scheme&, Part& part) { part.tableau.a(1, 0) = too_long; }),
                 "could not be read"));
  CHECK(contains(
      fault_after([](Scheme&, Part& part) { part.tableau.a(1, 0) = Coefficient("1", {Rational(2)}); }),
      "another scheme"));
  CHECK(contains(fault_after([](Scheme& scheme, Part&) { scheme.claims.order = 3; }), "order 3"));
}

TEST_CASE("the 3800-digit dense output that release 1.1.0 wrote opens whole") {
  const LoadedScheme loaded = load_scheme(source_folder() / "tests/release-1.1.0/ars222-dense.json");
  CHECK(loaded.warnings.empty());
  CHECK(loaded.scheme.claims.dense_order == 2);
  CHECK(loaded.scheme.explicit_part.value().b_dense.at(0).at(1).text().size() > 3800);
  CHECK(loaded.scheme.implicit_part.value().b_dense.size() == 3);
  CHECK(!read_back_fault(loaded.scheme));
}

TEST_CASE("weights that cannot be read are never dropped in silence") {
  const auto warnings_on = [](const std::string& in_part, const std::string& beside = "") {
    std::string all;
    const std::string text = R"({"format": "tabopt-scheme/1", "explicit": {"A": [[], [1]], "b": [0.5, 0.5])" +
                             in_part + "}" + beside + "}";
    for (const std::string& warning : parse_scheme(text).warnings) all += warning + "\n";
    return all;
  };
  CHECK(contains(warnings_on(R"(, "b_dense": [[1, "oops"], [0, 0.5]])"), "oops"));
  CHECK(contains(warnings_on(R"(, "bhat": [1, "oops"])"), "oops"));
  CHECK(contains(warnings_on(R"(, "bhat": ["pi/pi"])"), "bhat"));
  CHECK(contains(warnings_on("", R"(, "b_dense": [["pi/pi", -0.5], [0, 0.5]])"), "b_dense"));
  CHECK(contains(warnings_on("", R"(, "dense_ordr": 2)"), "dense_order"));
}
