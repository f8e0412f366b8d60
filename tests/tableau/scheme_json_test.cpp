#include <doctest/doctest.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/scheme_json.hpp>

#include "reading.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

/// Heun's method with further members.
std::string heun(const std::string& members) {
  return R"({"explicit": {"A": [[], [1]], "b": [0.5, "1/2"]})" + members + "}";
}

}  // namespace

TEST_CASE("JSON numbers are read exactly, and rows may omit trailing zeros") {
  CHECK(reading_of(heun("")) == "explicit 0,0;1,0 b 1/2,1/2");
  const Scheme scheme =
      parse_scheme(R"({"implicit": {"A": [[0.10000000000000000000000001]], "b": [1]}})").scheme;
  CHECK(to_rational(scheme.implicit_part.value_or(Part{}).tableau.a(0, 0)) ==
        Rational(1) / 10 + power_of_ten(-26));
}

TEST_CASE("claims are read, and unknown keys are kept") {
  const LoadedScheme loaded = parse_scheme(heun(
      R"(, "order": 2, "embedded_order": "1", "stability": "L-stable", "ssp": "1", "theta": null, "run": {"seed": [1.50]})"));
  const Claims& claims = loaded.scheme.claims;
  CHECK(claims.order == 2);
  CHECK(claims.embedded_order == 1);
  CHECK(claims.stability == Stability::l_stable);
  CHECK(claims.ssp == Coefficient("1"));
  CHECK(loaded.warnings.empty());
  CHECK(contains(scheme_to_json(loaded.scheme), R"("run": {"seed": [1.50]})"));
}

TEST_CASE("dense output and a pair's own parachute are read and written") {
  const std::string part =
      R"({"A": [[], [1]], "b": [0.5, 0.5], "b_embedded": [1, 0], "b_dense": [[1, -0.5], [0, 0.5]]})";
  const std::string pair = R"({"explicit": )" + part + R"(, "implicit": )" + part + R"(, "dense_order": 2)";
  CHECK(contains(scheme_to_json(parse_scheme(pair + "}").scheme), "tabopt-scheme/1"));
  const std::string written =
      scheme_to_json(parse_scheme(pair + R"(, "parachute": "embedded", "lambda": 1})").scheme);
  CHECK(contains(written, "tabopt-scheme/2"));
  const Scheme scheme = parse_scheme(written).scheme;
  CHECK(scheme.claims.embedded_parachute);
  CHECK(scheme.claims.dense_order == 2);
  CHECK(scheme.implicit_part.value_or(Part{}).b_dense.at(0).at(1) == Coefficient("-1/2"));
  CHECK(scheme.extra.empty());
  CHECK(contains(refusal_of(pair + R"(, "parachute": "embedded", "theta": [1, 1, 1]})"), "has no theta"));
  CHECK(
      contains(refusal_of(R"({"explicit": {"A": [[0]], "b": [1], "b_dense": [[1], [0], [0]]}})"), "3 rows"));
}

TEST_CASE("a file of format 1 keeps what it holds under the names of later keys") {
  Scheme scheme =
      parse_scheme(R"({"format": "tabopt-scheme/1", "parachute": "embedded", "dense_order": "high",
      "explicit": {"A": [[0]], "b": [1], "b_dense": {"see": "table 2"}}})")
          .scheme;
  for (const char* kept :
       {R"("parachute": "embedded")", R"("dense_order": "high")", R"("b_dense": {"see": "table 2"})"})
    CHECK(contains(scheme_to_json(scheme), kept));
  scheme.claims.dense_order = 1;
  CHECK(contains(scheme_to_json(parse_scheme(scheme_to_json(scheme)).scheme), R"("high")"));
}

TEST_CASE("a misspelt key draws a warning") {
  const LoadedScheme loaded = parse_scheme(heun(R"(, "ordre": 2)"));
  REQUIRE(loaded.warnings.size() == 1);
  CHECK(contains(loaded.warnings[0], "did you mean 'order'"));
  CHECK(contains(refusal_of(R"({"explict": {"A": [[0]], "b": [1]}})"), "did you mean 'explicit'"));
}

TEST_CASE("letter case, comments and typographic symbols make no difference in JSON") {
  const std::string expected = "explicit 0,0;-1/2,0 b 1/2,1/2";
  CHECK(reading_of(R"({"Explicit": {"a": [[], ["−0,5"]], "B": ["½", "√4/4"]}})") == expected);
  CHECK(reading_of("// a remark\n{“explicit”:\u00A0{“A”: [[], [−0.5]], “b”: [0.5, 0.5]}}") == expected);
  CHECK(parse_scheme(heun(R"(, "name": "Runge–Kutta")")).scheme.name == "Runge–Kutta");
}

TEST_CASE("malformed JSON is refused with the place and the cause") {
  CHECK(contains(refusal_of("{\n  \"order\": 2,,\n}"), "line 2, column 14: not valid JSON"));
  CHECK(contains(refusal_of(R"({"explicit": {"A": [[], ["1/0"]], "b": [0, 1]}})"),
                 "explicit.A, row 2, column 1: division by zero"));
  CHECK(contains(refusal_of(R"({"explicit": {"A": [[], [1, 0, 0]], "b": [0, 1]}})"),
                 "row 2: 3 entries, but A has 2 rows"));
  CHECK(contains(refusal_of(R"({"explicit": {"A": [[], [1]], "b": [1]}})"), "explicit.b: 1 entries"));
  CHECK(contains(refusal_of(R"({"explicit": {"A": [[true]], "b": [1]}})"), "expected a number"));
  CHECK(contains(refusal_of(R"({"explicit": {"A": [[0]]}})"), "\"b\" is missing"));
  CHECK(contains(refusal_of(R"({"b": [1]})"), "explicit"));
  CHECK(contains(refusal_of(heun(R"(, "order": 2, "order": 3)")), "given twice"));
  CHECK(contains(refusal_of(heun(R"(, "order": 2.5)")), "order: expected a whole number"));
  CHECK(contains(refusal_of(heun(R"(, "format": "tabopt-scheme/3")")), "is not known"));
  CHECK(contains(refusal_of(heun(R"(, "lambda": 1)")), "a blend needs"));
  CHECK(contains(refusal_of(" \n"), "empty"));
}

TEST_CASE("every scheme of the catalogue is written back as it was read") {
  for (const CatalogueEntry& entry : catalogue()) {
    INFO(entry.name);
    const LoadedScheme loaded = parse_scheme(entry.json);
    CHECK(loaded.warnings.empty());
    CHECK_FALSE(loaded.scheme.source.empty());
    const std::string written = scheme_to_json(loaded.scheme);
    CHECK(same_tableaux(parse_scheme(written).scheme, loaded.scheme));
    CHECK(scheme_to_json(parse_scheme(written).scheme) == written);
  }
}
