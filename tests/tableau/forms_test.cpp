#include <algorithm>
#include <cmath>
#include <map>

#include <doctest/doctest.h>

#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "reading.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

struct Case {
  std::string title;
  std::string expected;
  std::string input;
};

std::string with_names_written_out(std::string expected) {
  const std::map<std::string, std::string> schemes = {
      {"TVD3",
       "explicit 0,0,0;1/4,0,0;-13/18,14/9,0 b 0,4/7,3/7 implicit 0,0,0;0,1/4,0;0,2/3,1/6 b 0,4/7,3/7"},
      {"BLEND", "theta 1,1,3/8,7/48 lambda 32/37"},
      {"HEUN", "explicit 0,0;1,0 b 1/2,1/2"},
      {"DIRK", "implicit 1/4,0;1/2,1/4 b 1/2,1/2"},
      {"KUTTA3", "explicit 0,0,0;1/2,0,0;-1,2,0 b 1/6,2/3,1/6"},
      {"SSP33", "explicit 0,0,0;1,0,0;1/4,1/4,0 b 1/6,1/6,2/3"},
      {"WILLIAMSON", "explicit 0,0,0;1/3,0,0;-3/16,15/16,0 b 1/6,3/10,8/15"},
      {"RK4", "explicit 0,0,0,0;1/2,0,0,0;0,1/2,0,0;0,0,1,0 b 1/6,1/3,1/3,1/6"},
      {"BS32", "explicit 0,0,0,0;1/2,0,0,0;0,3/4,0,0;2/9,1/3,4/9,0 b 2/9,1/3,4/9,0 d 7/24,1/4,1/3,1/8"},
      {"ARS222",
       "explicit 0,0,0;0.292893,0,0;-0.707107,1.70711,0 b -0.707107,1.70711,0 "
       "implicit 0,0,0;0,0.292893,0;0,0.707107,0.292893 b 0,0.707107,0.292893"}};
  for (const auto& [name, summary] : schemes) {
    if (const std::size_t at = expected.find(name); at != std::string::npos)
      expected.replace(at, name.size(), summary);
  }
  return expected;
}

/// The cases of tests/forms, whose README describes them.
std::vector<Case> all_cases() {
  std::vector<Case> cases;
  for (const auto& file : std::filesystem::directory_iterator(source_folder() / "tests" / "forms")) {
    if (file.path().extension() != ".cases") continue;
    const std::string text = read_file(file.path(), limits::file_bytes);
    for (const std::string_view line : split(text, '\n')) {
      if (line.starts_with("==== ")) {
        cases.push_back({std::string(line.substr(5)), "", ""});
      } else if (cases.back().expected.empty()) {
        cases.back().expected = with_names_written_out(std::string(line.substr(3)));
      } else {
        cases.back().input.append(line).append("\n");
      }
    }
  }
  return cases;
}

void check_case(const Case& example, const std::string& input) {
  INFO(example.title);
  if (example.expected.starts_with("error: ")) {
    const std::string refusal = refusal_of(input);
    CHECK_MESSAGE(contains(refusal, example.expected.substr(7)), reading_of(input));
  } else {
    CHECK_EQ(reading_of(input), example.expected);
  }
}

std::string with_line_ends(std::string_view text, std::string_view line_end) {
  std::string changed;
  for (const std::string_view line : split(text, '\n')) changed.append(line).append(line_end);
  return changed;
}

double largest_difference(const Tableau<Coefficient>& x, const Tableau<Coefficient>& y) {
  const Matrix<Coefficient> left = with_update_row(x);
  const Matrix<Coefficient> right = with_update_row(y);
  REQUIRE(left.size() == right.size());
  double largest = 0;
  for (std::size_t i = 0; i < left.size(); ++i) {
    for (std::size_t j = 0; j < left.size(); ++j)
      largest = std::max(largest, std::abs(left(i, j).to_double() - right(i, j).to_double()));
  }
  return largest;
}

}  // namespace

TEST_CASE("each form of input is read as expected, or refused with its cause") {
  const std::vector<Case> cases = all_cases();
  CHECK(cases.size() > 200);
  for (const Case& example : cases) check_case(example, example.input);
}

TEST_CASE("byte-order marks, line ends and blank lines make no difference to any form") {
  for (const Case& example : all_cases()) {
    check_case(example, "\xEF\xBB\xBF" + with_line_ends(example.input, "\r\n"));
    check_case(example, with_line_ends(example.input, "\r"));
    if (!contains(example.expected, "line") && !contains(example.input, "..."))
      check_case(example, "\n" + with_line_ends(example.input, "\n\n"));
  }
}

TEST_CASE("a spreadsheet's empty cells are no part of a title") {
  CHECK(parse_scheme("name: Heun,,\n0,0,0\n1,1,0\nb,1/2,1/2").scheme.name == "Heun");
  CHECK(parse_scheme("\"name: Heun, 1900\";;\n0;0;0\n1;1;0\nb;1/2;1/2").scheme.name == "Heun, 1900");
}

TEST_CASE("a given c is kept, even where it is wrong") {
  CHECK_EQ(reading_of("0 | 0 0\n0.9 | 1 0\n| 1/2 1/2", true), "explicit 0,0;1,0 b 1/2,1/2 c 0,9/10");
  CHECK_EQ(reading_of("0;0;0\n0.9;1;0\n;1/2;1/2", true), "explicit 0,0;1,0 b 1/2,1/2 c 0,9/10");
  CHECK_EQ(reading_of("A = [0 0; 1 0]; b = [1 1]/2; c = [0; 0.9]", true),
           "explicit 0,0;1,0 b 1/2,1/2 c 0,9/10");
  CHECK_EQ(reading_of("0 0\n1 0\n1/2 1/2", true), "explicit 0,0;1,0 b 1/2,1/2");
}

TEST_CASE("the typed files of the external corpus hold TVD3" * doctest::skip(!external_corpus())) {
  const Pair<Coefficient> expected = built_in("tvd3").pair();
  for (const auto& file : std::filesystem::directory_iterator(external_corpus().value_or("") / "typed")) {
    const std::string path = file.path();
    INFO(path);
    if (path.ends_with("README.md")) continue;
    if (path.ends_with("ambiguous.txt")) {
      CHECK(contains(input_error_of([&] { load_scheme(path); }), "ambiguous whether"));
      continue;
    }
    const LoadedScheme loaded = load_scheme(path);
    CHECK(loaded.warnings.empty());
    CHECK(largest_difference(loaded.scheme.pair().explicit_part, expected.explicit_part) < 1e-14);
    CHECK(largest_difference(loaded.scheme.pair().implicit_part, expected.implicit_part) < 1e-14);
    if (path.ends_with(".txt")) CHECK(loaded.scheme.theta == built_in("tvd3").theta);
  }
}

TEST_CASE("the extension tells the language of code that has no clue to it") {
  const TemporaryFolder folder;
  const std::string code = "A = [[0, 0], [1, 0]]\nb = [2^-1, 1/2]\n";
  CHECK_EQ(summary_of(load_scheme(folder.write("typed.txt", code)).scheme, false),
           "explicit 0,0;1,0 b 1/2,1/2");
  CHECK(contains(input_error_of([&] { load_scheme(folder.write("code.py", code)); }),
                 "line 2: '^' is no power"));
}

TEST_CASE("a number in single precision is named with its line") {
  const LoadedScheme loaded = parse_scheme("double A[2][2] = {{0, 0}, {1, 0}};\ndouble b[2] = {0.1f, 0.9};");
  REQUIRE(loaded.unused.size() == 1);
  CHECK(contains(loaded.unused[0], "line 2: '0.1' is in single precision"));
}

TEST_CASE("a macro may take several lines, but must not expand without end") {
  CHECK_EQ(reading_of("#define F(x) \\\n  (x / 2.0)\ndouble A[1][1] = {{F(1)}}, b[1] = {1};"),
           "implicit 1/2 b 1");
  CHECK(contains(refusal_of("#define F(x) F(x x)\ndouble A[1][1] = {{F(1)}};"),
                 "line 2: the macros here expand"));
}
