#include "support/support.hpp"

#include <bit>
#include <cmath>
#include <cstdint>
#include <random>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/text_layout.hpp>
#include <tabopt/tableau/threads.hpp>

using namespace tabopt;
using namespace tabopt::testing;

TEST_CASE("doubles are parsed alike with and without the standard library's help") {
  std::mt19937_64 random(1);
  for (const auto parse : {parse_double, detail::parse_double_in_c_locale}) {
    double value = 0;
    const auto read = [&](std::string_view text) {
      const auto [end, error] = parse(text.data(), text.data() + text.size(), value);
      return error == std::errc() ? end - text.data() : -1;
    };
    for (int k = 0; k < 1000; ++k) {
      const auto x = std::bit_cast<double>(random());
      if (!std::isfinite(x)) continue;
      CHECK(read(fmt::format("{}", x)) > 0);
      CHECK(value == x);
    }
    CHECK(read("1.5e3,2") == 5);
    CHECK(read("2e+") == 1);
    CHECK(read("0x10") == 1);
    CHECK(read("-inf") == 4);
    for (const char* bad : {"", " 1", "+1", "e", "1e999", "1e-999"}) CHECK(read(bad) == -1);
  }
}

TEST_CASE("text is wrapped at blanks, by characters") {
  CHECK(wrap_text("  one two three\n\nfour", "> ", 9) == "  one two\n  > three\n\nfour");
  CHECK(wrap_text("ααα βββ unbreakable", "", 7) == "ααα βββ\nunbreakable");
}

TEST_CASE("a table fits any width and loses no word") {
  const std::vector<std::vector<std::string>> rows = {
      {"name", "value", "other value", "remark"},
      {"a", "0.123456789", "9.87654321", "some words that say much"}};
  CHECK(layout_table({{"a", "b"}, {"ccc", "d"}}, " ", 80) == " a    b\n ccc  d\n");
  for (std::size_t width = 20; width < 70; ++width) {
    const std::string table = layout_table(rows, "  ", width);
    for (const std::string_view line : split(table, '\n')) CHECK(line.size() <= width);
    for (const std::string& cell : rows[1]) {
      for (const std::string_view word : split(cell, ' ')) CHECK(contains(table, word));
    }
  }
}

TEST_CASE("a number of threads has a limit") {
  CHECK(input_error_of([] { check_threads(4); }).empty());
  for (const int threads : {-1, 100000})
    CHECK(contains(input_error_of([&] { check_threads(threads); }), "from 1 to"));
}
