#include "support/config_file.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

namespace tabopt::cli {
namespace {

constexpr std::size_t npos = std::string_view::npos;

bool is_one_of(char c, std::string_view set) {
  return set.find(c) != npos;
}

/// Undoes what a word processor does to quotes and spaces. Other symbols stay, as a path may hold them.
std::string with_plain_quotes(std::string text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> changes = {{{"\u201C", "\""},
                                                                                     {"\u201D", "\""},
                                                                                     {"\u2018", "'"},
                                                                                     {"\u2019", "'"},
                                                                                     {"\u00A0", " "},
                                                                                     {"\u200B", ""},
                                                                                     {"\uFEFF", ""}}};
  for (const auto& [from, to] : changes) {
    std::string changed;
    std::size_t start = 0;
    for (std::size_t at = 0; (at = text.find(from, start)) != npos; start = at + from.size())
      changed.append(text, start, at - start).append(to);
    text = changed.append(text, start);
  }
  return text;
}

/// The first position outside quotes and parentheses at which `matches` holds. A quote opens only at the
/// start of a value, so an apostrophe in a name is a letter.
template <class Predicate>
std::size_t find_unquoted(std::string_view text, Predicate matches) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (matches(i)) return i;
    const bool quote = is_one_of(text[i], "\"'") && (i == 0 || is_one_of(text[i - 1], " \t=:,["));
    if (!quote && text[i] != '(') continue;
    if (const std::size_t end = text.find(quote ? text[i] : ')', i + 1); end != npos) i = end;
  }
  return npos;
}

/// A comment starts a line or follows a blank, so run#1.json is a name.
std::string_view without_comment(std::string_view line) {
  return trimmed(line.substr(0, find_unquoted(line, [&](std::size_t i) {
                               const bool mark = is_one_of(line[i], "#;%") || line.substr(i, 2) == "//";
                               return mark && (i == 0 || is_one_of(line[i - 1], " \t"));
                             })));
}

bool is_quoted(std::string_view text) {
  return text.size() >= 2 && is_one_of(text.front(), "\"'") && text.back() == text.front();
}

std::string_view unquoted(std::string_view text) {
  return is_quoted(text) ? text.substr(1, text.size() - 2) : text;
}

std::string normal_key(std::string_view text) {
  std::string key = lower_case(plain_symbols(std::string(unquoted(trimmed(text)))));
  std::replace(key.begin(), key.end(), '_', '-');
  return key.erase(0, key.find_first_not_of('-'));
}

std::vector<std::string_view> pieces(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> found;
  while (!text.empty()) {
    const std::size_t end =
        find_unquoted(text, [&](std::size_t i) { return is_one_of(text[i], separators); });
    if (const std::string_view piece = trimmed(text.substr(0, end)); !piece.empty()) found.push_back(piece);
    text.remove_prefix(end == npos ? text.size() : end + 1);
  }
  return found;
}

/// Whether a word between blanks is a whole value, so that "100 200" is a list and "1 / 3" is not.
bool stands_alone(std::string_view word, ConfigValue kind) {
  if (is_quoted(word) || kind == ConfigValue::scheme) return true;
  if (kind == ConfigValue::path) return std::filesystem::path(word).has_extension();
  double number = 0;
  const char* end = parse_double(word.data(), word.data() + word.size(), number).ptr;
  const bool is_number = end != word.data() && !is_one_of(word.back(), "+-*/^");
  return is_number || (word.find('=') != npos && word.front() != '=' && word.back() != '=');
}

bool names_a_file(std::string_view text, ConfigValue kind) {
  std::error_code ignored;
  return kind != ConfigValue::word && (std::filesystem::exists(text, ignored) ||
                                       std::filesystem::exists(text.substr(0, text.rfind(':')), ignored));
}

std::vector<std::string_view> list_items(std::string_view text, ConfigValue kind) {
  if (names_a_file(text, kind)) return {text};
  std::vector<std::string_view> items;
  for (const std::string_view item : pieces(text, ",")) {
    const std::vector<std::string_view> words = pieces(item, " \t");
    const auto whole = [&](std::string_view word) { return stands_alone(word, kind); };
    if (!names_a_file(item, kind) && std::all_of(words.begin(), words.end(), whole)) {
      items.insert(items.end(), words.begin(), words.end());
    } else {
      items.push_back(item);
    }
  }
  return items;
}

std::vector<ConfigLine> parse(const std::string& text, const std::string& label) {
  std::vector<ConfigLine> lines;
  std::string section;
  bool in_list = false;
  std::size_t number = 0;
  for (const std::string_view whole : split(text, '\n')) {
    ++number;
    const std::string_view line = without_comment(whole);
    if (line.empty()) continue;
    if (in_list) {
      lines.back().value.append(",").append(line);
      in_list = line.back() != ']';
    } else if (line.front() == '[' && line.back() == ']') {
      section = normal_key(line.substr(1, line.size() - 2));
    } else {
      const std::size_t end = std::min(line.find_first_of("=: \t"), line.size());
      std::string_view value = trimmed(line.substr(end));
      if (!value.empty() && is_one_of(value.front(), "=:")) value = trimmed(value.substr(1));
      lines.push_back({fmt::format("{}: line {}", label, number), section, normal_key(line.substr(0, end)),
                       std::string(value), end == line.size()});
      in_list = value.starts_with('[') && value.find(']') == npos;
    }
  }
  if (in_list) throw InputError(lines.back().place, "the list has no closing ]");
  return lines;
}

}  // namespace

std::vector<ConfigLine> read_config(const std::string& path) {
  const std::string bytes = read_file(path, limits::file_bytes);
  const std::string label = path == "-" ? "standard input" : path;
  std::string text;
  try {
    text = decode_text(bytes).text;
  } catch (const InputError& error) {
    throw InputError(label, error.what());
  }
  return parse(with_plain_quotes(std::move(text)), label);
}

std::vector<std::string> config_values(std::string_view text, ConfigValue kind, bool repeatable) {
  std::string plain;
  if (kind == ConfigValue::word) {
    // Only a path can hold these marks, so here they need no blank in front.
    plain = plain_symbols(std::string(text));
    text = plain;
    text = trimmed(text.substr(0, find_unquoted(text, [&](std::size_t i) { return text[i] == '#'; })));
    if (text.ends_with(';')) text = trimmed(text.substr(0, text.size() - 1));
  }
  const bool list = text.starts_with('[') && text.ends_with(']');
  if (list) text = text.substr(1, text.size() - 2);
  std::vector<std::string> values;
  for (const std::string_view item : list || repeatable ? list_items(text, kind) : std::vector{text}) {
    if (!item.empty() && is_one_of(item.front(), "\"'") && !is_quoted(item))
      throw InputError(fmt::format("the quote in {} is not closed at the end of the value", excerpt(item)));
    if (!unquoted(item).empty()) values.emplace_back(unquoted(item));
  }
  if (values.empty()) throw InputError("the value is missing");
  if (values.size() > 1 && !repeatable) throw InputError("this takes one value, not a list");
  return values;
}

std::optional<bool> config_truth(std::string_view word) {
  const std::string lower = lower_case(word);
  for (const char* yes : {"true", "yes", "on", "1", "t", "y", "+", "enable"}) {
    if (lower == yes) return true;
  }
  for (const char* no : {"false", "no", "off", "0", "f", "n", "-", "disable"}) {
    if (lower == no) return false;
  }
  return std::nullopt;
}

}  // namespace tabopt::cli
