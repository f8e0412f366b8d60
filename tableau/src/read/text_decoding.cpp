#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include <fmt/format.h>
#include <iconv.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/text_decoding.hpp>

namespace tabopt {
namespace {

using namespace std::string_view_literals;

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](unsigned char c) { return c < 0x80; });
}

/// The character at `at`, which moves past it. Empty where the bytes are not UTF-8.
std::optional<char32_t> next_character(std::string_view text, std::size_t& at) {
  const auto first = static_cast<unsigned char>(text[at++]);
  if (first < 0x80) return first;
  if (first < 0xC2 || first > 0xF4) return std::nullopt;
  const unsigned more = first < 0xE0 ? 1 : first < 0xF0 ? 2 : 3;
  char32_t code = first & (0x3FU >> more);
  for (unsigned i = 0; i < more; ++i, ++at) {
    if (at == text.size() || (static_cast<unsigned char>(text[at]) & 0xC0U) != 0x80) return std::nullopt;
    code = (code << 6U) | (static_cast<unsigned char>(text[at]) & 0x3FU);
  }
  constexpr std::array<char32_t, 4> least = {0, 0x80, 0x800, 0x10000};
  if (code < least[more] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return std::nullopt;
  return code;
}

/// The text if it is UTF-8, apart from a few stray bytes, which become U+FFFD.
std::optional<std::string> as_utf8(std::string_view bytes) {
  if (is_ascii(bytes)) return std::string(bytes);
  std::string text;
  std::size_t sound = 0;
  std::size_t stray = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t start = at;
    const std::optional<char32_t> code = next_character(bytes, at);
    text += code ? bytes.substr(start, at - start) : "\uFFFD";
    stray += code ? 0 : 1;
    sound += code.value_or(0) >= 0x80 ? 1 : 0;
  }
  if (2 * stray > sound) return std::nullopt;
  return text;
}

/// Empty when the bytes are not valid in that encoding, or the C library does not know it.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(3 * bytes.size() + 4, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread != 0) return std::nullopt;
  output.resize(output.size() - room);
  return output;
}

/// UTF-16 or UTF-32, from the byte-order mark or else from the zero bytes of the ASCII characters.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t groups = std::min<std::size_t>(bytes.size() / 4, 1024);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < 4 * groups; ++i) zeros[i % 4] += bytes[i] == '\0' ? 1 : 0;
  const auto zero = [&](std::size_t i) { return 2 * zeros[i] > groups; };
  if (zero(1) && zero(3) && !zero(0)) return zero(2) ? "UTF-32LE" : "UTF-16LE";
  if (zero(0) && zero(2) && !zero(3)) return zero(1) ? "UTF-32BE" : "UTF-16BE";
  return nullptr;
}

/// How often the text has a symbol in a position where a table of numbers would have it.
std::size_t plausibility(std::string_view text) {
  std::size_t score = 0;
  const auto count = [&](std::string_view symbol, std::string_view followers) {
    for (auto at = text.find(symbol); at != std::string_view::npos; at = text.find(symbol, at + 1)) {
      const bool in_word = at > 0 && (text[at - 1] | ' ') >= 'a' && (text[at - 1] | ' ') <= 'z';
      const std::size_t next = at + symbol.size();
      if (!in_word && next < text.size() && followers.find(text[next]) != std::string_view::npos) ++score;
    }
  };
  for (const char* symbol : {"\u2013", "\u2212", "\uFF0D", "\u00A0", "\u221A"}) count(symbol, "0123456789.(");
  for (const char* symbol : {"\u03B8", "\u03BB", "\u2502"}) count(symbol, " =:;,\t");
  // Kana show that a byte which looks like a backslash may be the second half of a character.
  for (const char* kana : {"\xE3\x81", "\xE3\x82", "\xE3\x83"})
    score += text.find(kana) != std::string_view::npos ? 1 : 0;
  return score;
}

DecodedText from_code_page(std::string_view bytes) {
  DecodedText best;
  std::size_t best_score = 0;
  for (const char* page :
       {"Windows-1252", "Windows-1253", "Macintosh", "CP437", "CP932", "GBK", "ISO-8859-1"}) {
    std::optional<std::string> text = to_utf8(bytes, page);
    if (!text) continue;
    const std::size_t score = 1 + plausibility(*text);
    if (score <= best_score) continue;
    best = {std::move(*text), page};
    best_score = score;
  }
  if (best_score == 0) throw InputError("the text is in an unknown encoding; save it as UTF-8");
  return best;
}

void refuse_containers(std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw InputError("this is a workbook, document or archive, not text; save the table as CSV");
  if (bytes.starts_with("%PDF-"))
    throw InputError("this is a PDF file, not text; paste the table into a text file");
}

void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

struct Replacement {
  std::u32string_view characters;
  std::string_view ascii;
};

constexpr std::array<Replacement, 10> replacements = {{
    {U"\u2212\u2010\u2011\u2012\u2013\u2014\u2015\uFE63\u02D7\u2500\u2501\u2550", "-"},
    {U"\u00A0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F\u3000", " "},
    {U"\u00AD\u200B\u200C\u200D\u200E\u200F\u202A\u202B\u202C\u2060\u2061\u2066\u2069\uFEFF", ""},
    {U"\u2018\u2019\u2032", "'"},
    {U"\u201C\u201D\u201E", "\""},
    {U"\u2044\u2215\u00F7", "/"},
    {U"\u00D7\u00B7\u22C5\u2217\u2219\u2062", "*"},
    {U"\u2502\u2503\u2551\u2223\u00A6", "|"},
    {U"\u253C\u254B\u256C\u256A\u256B\u250C\u2510\u2514\u2518\u251C\u2524\u252C\u2534", "+"},
    {U"\u2026", "..."},
}};

}  // namespace

DecodedText decode_text(std::string_view bytes) {
  refuse_containers(bytes);
  DecodedText decoded;
  if (const char* encoding = wide_encoding(bytes)) {
    std::optional<std::string> text = to_utf8(bytes, encoding);
    if (!text) throw InputError(fmt::format("the text starts as {}, but is cut short or damaged", encoding));
    decoded.text = std::move(*text);
  } else {
    while (bytes.starts_with("\uFEFF")) bytes.remove_prefix(3);
    std::optional<std::string> text = as_utf8(bytes);
    decoded = text ? DecodedText{std::move(*text), ""} : from_code_page(bytes);
  }
  std::string& text = decoded.text;
  if (text.starts_with("\uFEFF")) text.erase(0, 3);
  // DOS editors end a file with Ctrl-Z, and some programs pad it with zero bytes.
  text.erase(text.find_last_not_of("\x1A\0"sv) + 1);
  unify_line_ends(text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    throw InputError(fmt::format("line {}", 1 + std::count(text.data(), text.data() + zero, '\n')),
                     "a zero byte; this is binary data, not text");
  }
  return decoded;
}

std::string plain_symbols(std::string text) {
  if (is_ascii(text)) return text;
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    const char32_t code = next_character(text, at).value_or(0xFFFD);
    if (code < 0x80 || (code >= 0xFF01 && code <= 0xFF5E)) {
      plain += static_cast<char>(code < 0x80 ? code : code - 0xFEE0);
      continue;
    }
    const auto* found = std::find_if(replacements.begin(), replacements.end(), [&](const Replacement& r) {
      return r.characters.find(code) != std::u32string_view::npos;
    });
    plain += found != replacements.end() ? found->ascii : std::string_view(text).substr(start, at - start);
  }
  return plain;
}

std::string clean_text(std::string_view bytes) {
  return plain_symbols(decode_text(bytes).text);
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\n\r\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    pieces.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  return pieces;
}

std::vector<std::string> split_csv_line(std::string_view line, char delimiter) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  bool started = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    if (c == '"' && quoted && line.substr(at).starts_with("\"\"")) {
      fields.back() += line[at++];
    } else if (c == '"' && (quoted || !started)) {
      quoted = !quoted;
      started = true;
    } else if (c == delimiter && !quoted) {
      fields.emplace_back();
      started = false;
    } else {
      fields.back() += c;
      started = started || (c != ' ' && c != '\t');
    }
  }
  for (std::string& field : fields) field = std::string(trimmed(field));
  return fields;
}

}  // namespace tabopt
