#include <array>
#include <string>

#include <doctest/doctest.h>

#include <tabopt/solver/number_table.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

NumberTable read(std::string_view text) {
  return read_number_table(text, std::array<ColumnName, 2>{{{"real", "re"}, {"imaginary", "im"}}}, 2);
}

std::string refusal(std::string_view text) {
  return input_error_of([&] { read(text); });
}

TEST_CASE("table: a header keeps its meaning behind any comment mark") {
  for (const char* header : {"im re", "%% im re", "## im re", "// im re", "! im re", "# columns: im re",
                             "# im (1/s) re (1/s)", "### run 3\n#im re", "im re\n1/s 1/s"}) {
    INFO(header);
    const NumberTable table = read(std::string(header) + "\n1 -2\n3 -4\n");
    CHECK(table.columns == std::vector<std::vector<double>>{{-2, -4}, {1, 3}});
  }
  CHECK(read("-2,1\n-4,3").columns == std::vector<std::vector<double>>{{-2, -4}, {1, 3}});
}

TEST_CASE("table: no row is dropped and no column shifted in silence") {
  for (const std::string cell : {"#DIV/0!", "#N/A", "#NAME?", "#WERT!", "#####", "oops"}) {
    CHECK(contains(refusal("re,im\n" + cell + ",1\n1,2\n"), "line 2: real is"));
    CHECK(contains(refusal("re;im\n1;2\n" + cell + ";#REF!\n"), cell));
  }
  CHECK(contains(refusal("# mode re im size\n1 2 3\n"), "3 fields"));
  CHECK(contains(refusal("im,rate\n1,2\n"), "no column is named real"));
}

}  // namespace
}  // namespace tabopt::testing
