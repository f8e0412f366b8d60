#include <doctest/doctest.h>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "reading.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

template <class Character>
std::string bytes_of(std::basic_string_view<Character> text, bool big_endian) {
  std::string bytes;
  for (const Character unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
  }
  return bytes;
}

}  // namespace

TEST_CASE("UTF-16 and UTF-32 are decoded with or without a byte-order mark") {
  const std::u16string_view narrow = u"\uFEFFθ = 1, 𝜆 = 2\r\nend";
  const std::u32string_view wide = U"\uFEFFθ = 1, 𝜆 = 2\r\nend";
  for (const bool big_endian : {false, true}) {
    for (const std::size_t start : {0, 1}) {
      CHECK(decode_text(bytes_of(narrow.substr(start), big_endian)).text == "θ = 1, 𝜆 = 2\nend");
      CHECK(decode_text(bytes_of(wide.substr(start), big_endian)).text == "θ = 1, 𝜆 = 2\nend");
    }
  }
  CHECK(contains(input_error_of([&] { decode_text(bytes_of(narrow, false) + "x"); }), "cut short"));
}

TEST_CASE("a legacy code page is told by its symbols, and reported") {
  CHECK(decode_text("M\xE9thode \x96"
                    "1")
            .text == "Méthode –1");
  CHECK(decode_text("\xE8 = 1\n\xEB = 2").text == "θ = 1\nλ = 2");
  CHECK(decode_text("0 \xD0"
                    "1")
            .code_page == "Macintosh");
  CHECK(clean_text("0 \xB3 1") == "0 | 1");
  CHECK(decode_text("\x95\x5C\x83\x43").text == "表イ");
  CHECK(decode_text("plain é").code_page.empty());
  CHECK(decode_text("θ, λ and a stray \xE9").text == "θ, λ and a stray \uFFFD");
  CHECK(reading_of("M\xE9thode\n0 | 0 0\n1 | \x96"
                   "1 0\n| 0 1") == "explicit 0,0;-1,0 b 0,1 !");
}

TEST_CASE("typographic symbols become ASCII") {
  CHECK(clean_text("\xEF\xBB\xBF−1\u00A0–2\u200B\r３⁄４ é\r\n") == "-1 -2\n3/4 é\n");
}

TEST_CASE("binary files are refused with advice") {
  CHECK(contains(refusal_of("PK\x03\x04 and more"), "save the table as CSV"));
  CHECK(contains(refusal_of("%PDF-1.7"), "PDF"));
  CHECK(contains(refusal_of(std::string("one line\nand a \0 byte", 21)), "line 2: a zero byte"));
}

TEST_CASE("fields of CSV may be quoted") {
  using Fields = std::vector<std::string>;
  CHECK(split_csv_line(R"(a, "b,c" ,"say ""x""",,5" disk)", ',') ==
        Fields{"a", "b,c", "say \"x\"", "", "5\" disk"});
  CHECK(split_csv_line("\t0,5\t", '\t') == Fields{"", "0,5", ""});
}

TEST_CASE("misspellings are matched only when close, and excerpts are safe to print") {
  const std::vector<std::string_view> known = {"lambda", "theta", "b"};
  CHECK(likely_meant("lamdba", known) == "lambda");
  CHECK(likely_meant("THETAS", known) == "theta");
  CHECK_FALSE(likely_meant("d", known));
  CHECK_FALSE(likely_meant("seed", known));
  CHECK(excerpt("a\x1B[0m") == "'a?[0m'");
  CHECK(excerpt(std::string(39, 'x') + "éé") == "'" + std::string(39, 'x') + "...'");
}
