#include <doctest/doctest.h>

#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/limits.hpp>

#include "reading.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

std::string square_array(std::size_t stages, const std::string& entry) {
  return repeated("1 |" + repeated(" " + entry, stages) + "\n", stages) + "--+--\n|" +
         repeated(" " + entry, stages) + "\n";
}

std::string square_json(std::size_t stages, const std::string& entry) {
  const std::string row = "[" + repeated("\"" + entry + "\",", stages - 1) + "1]";
  return R"({"implicit": {"A": [)" + repeated(row + ",", stages - 1) + row + R"(], "b": )" + row + "}}";
}

}  // namespace

TEST_CASE("a dense pair of 64 stages with roots in every entry is read in every form") {
  const std::string part = square_array(limits::stages, "(3-sqrt(3))/6");
  const Scheme scheme = parse_scheme("explicit\n" + part + "implicit\n" + part).scheme;
  CHECK(scheme.stages() == limits::stages);
  for (const ExportFormat format : {ExportFormat::json, ExportFormat::latex, ExportFormat::matlab})
    CHECK(same_tableaux(parse_scheme(export_scheme(scheme, format)).scheme, scheme));
}

TEST_CASE("a file full of 1000-digit numbers is read") {
  const std::string text = square_json(31, "-0.000" + repeated("7182818283", 100));
  CHECK(text.size() > limits::file_bytes * 9 / 10);
  CHECK(parse_scheme(text).scheme.stages() == 31);
}

TEST_CASE("too many stages or bytes are refused in every form") {
  CHECK(contains(refusal_of(square_array(65, "1")), "line 1: 65 stages; the limit is 64"));
  CHECK(contains(refusal_of(square_array(300, "1")), "line 1: too many entries"));
  CHECK(contains(refusal_of(repeated("1\n", 1000)), "too many rows"));
  CHECK(contains(refusal_of(repeated("text\n", limits::lines + 1)), "line 20001: more than 20000 lines"));
  CHECK(contains(refusal_of(square_json(65, "1")), "implicit.A: 65 entries"));
  CHECK(contains(refusal_of("A = ones(65); b = ones(1, 65);"), "65 stages; the limit is 64"));
  CHECK(contains(refusal_of(std::string(limits::file_bytes + 1, ' ')), "larger than the limit"));
}

TEST_CASE("deep nesting is refused in every form") {
  CHECK(contains(refusal_of(R"({"x": )" + std::string(10000, '[')), "nesting deeper than 64"));
  CHECK(contains(refusal_of("A = " + std::string(10000, '[')), "line 1: nesting deeper than 64"));
  CHECK(contains(refusal_of(repeated("\\begin{array}{c}", 100)), "line 1: nesting deeper than 64"));
  CHECK(contains(refusal_of("\\begin{array}{c}" + repeated("\\sqrt{", 100) + repeated("}", 100)),
                 "line 1: nesting deeper than 64"));
}

TEST_CASE("a control character after a backslash is not taken for the start of a fraction") {
  const Scheme scheme =
      parse_scheme("\\begin{array}{c|c} 1 & 1\\\x01 \\\\ \\hline & \\frac22 \\end{array}").scheme;
  CHECK((scheme.implicit_part.value().tableau.a(0, 0) == Coefficient("1")));
}

TEST_CASE("the arithmetic of a whole file is bounded") {
  const std::string costly = repeated("(7/9)^1199/(5/11)^1197*0+", 8) + "1";
  CHECK(contains(refusal_of(square_json(64, costly)), "more arithmetic than the limit"));
  CHECK(contains(refusal_of(square_array(64, costly)), "more arithmetic than the limit"));
  CHECK(contains(refusal_of("A = zeros(64) + 2;\n" + repeated("B = A*A;\n", 1000)),
                 "more arithmetic than the limit"));
  CHECK(contains(refusal_of("A = [1]; x = sqrt(2);\n" + repeated("x = x/x + x;\n", 100) + "b = x"),
                 "more than 8192 characters"));
}
