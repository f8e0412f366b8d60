#include "read/names.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/notation.hpp"

namespace tabopt::reading {
namespace {

struct Affix {
  std::string_view word;
  char meaning;  ///< E and I for the roles, D for embedded weights, else a mark.
};

/// Longer words come first. Only the words of more than one letter may stand before the array's letter.
constexpr auto affixes = std::to_array<Affix>(
    {{"explicit", 'E'}, {"implicit", 'I'}, {"nonstiff", 'E'}, {"embedded", 'D'}, {"stiff", 'I'},
     {"embed", 'D'},    {"tilde", '~'},    {"expl", 'E'},     {"impl", 'I'},     {"dirk", 'I'},
     {"star", '*'},     {"exp", 'E'},      {"imp", 'I'},      {"erk", 'E'},      {"irk", 'I'},
     {"emb", 'D'},      {"hat", '^'},      {"til", '~'},      {"ex", 'E'},       {"im", 'I'},
     {"e", 'E'},        {"i", 'I'},        {"t", '~'},        {"h", '^'},        {"*", '*'},
     {"1", '1'},        {"2", '2'}});

constexpr auto nouns = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"matrix", "a"}, {"weights", "b"}, {"nodes", "c"}, {"abscissae", "c"}});

/// Consumes affixes from the front of `text`. False when they contradict each other.
bool take_affixes(std::string_view& text, std::size_t shortest, ArrayName& name, bool& embedded) {
  while (true) {
    const auto* affix = std::find_if(affixes.begin(), affixes.end(), [&](const Affix& a) {
      return a.word.size() >= shortest && text.starts_with(a.word);
    });
    if (affix == affixes.end()) return true;
    text.remove_prefix(affix->word.size());
    if (affix->meaning == 'D') {
      embedded = true;
    } else if (is_one_of(affix->meaning, "EI")) {
      if (name.role != Role::unknown) return false;
      name.role = affix->meaning == 'E' ? Role::explicit_part : Role::implicit_part;
    } else {
      if (is_digit(affix->meaning) && has_any_of(name.marks, "12")) return false;
      name.marks += affix->meaning;
    }
  }
}

std::string without_punctuation(std::string_view name) {
  std::string text = canonical_name(name);
  std::erase_if(text, [](char c) { return is_one_of(c, " .:(){}[]-"); });
  return text;
}

}  // namespace

Role role_of_word(std::string_view word) {
  if (word.size() > 12) return Role::unknown;
  const std::string lower = without_punctuation(word);
  if (lower.ends_with("ly")) return Role::unknown;
  if (lower.starts_with("explici") || is_one_of(lower, {"explizit", "expl", "erk", "nonstiff"}))
    return Role::explicit_part;
  if (lower.starts_with("implici") ||
      is_one_of(lower, {"implizit", "impl", "dirk", "sdirk", "esdirk", "stiff"}))
    return Role::implicit_part;
  return Role::unknown;
}

void Heading::read(std::string_view prose) {
  std::vector<Role> roles;
  for (std::size_t at = 0; at < prose.size();) {
    std::size_t end = skip_while(prose, at, is_letter);
    if (lower_case(prose.substr(at, 4)) == "non-") end = skip_while(prose, at + 4, is_letter);
    const Role role = end - at >= 3 ? role_of_word(prose.substr(at, end - at)) : Role::unknown;
    if (role != Role::unknown && std::count(roles.begin(), roles.end(), role) == 0) roles.push_back(role);
    at = end + 1;
  }
  if (roles.empty()) return;
  firm_ = roles.size() == 1;
  const std::string lower = lower_case(prose);
  // The name of the whole family says nothing about the order of the parts.
  if (!firm_ && (has(lower, "icit-") || has(lower, "icit/"))) roles.clear();
  roles_ = roles;
}

Heading::Label Heading::take() {
  if (roles_.empty()) return {};
  const Role role = roles_.front();
  roles_.erase(roles_.begin());
  return {role, firm_};
}

std::optional<ArrayName> array_name(std::string_view name) {
  if (name.size() > 32 || name.empty() || is_digit(name[0])) return std::nullopt;
  // A structure's name, as in method.A, matters only if it tells the role.
  if (const std::size_t dot = name.find('.'); dot != std::string_view::npos) {
    if (!array_name(std::string(name.substr(0, dot)) + "_A")) return array_name(name.substr(dot + 1));
  }
  std::string text = without_punctuation(name);
  if (text.ends_with("^t")) text.resize(text.size() - 2);
  if (text.ends_with('^')) text += "hat";
  std::erase(text, '^');
  if (text == "embedded") text += 'b';
  // "Matrix A", "explicit weights", "nodes c".
  for (const auto& [word, letter] : nouns) {
    const std::size_t at = text.find(word);
    if (at != std::string::npos) text.replace(at, word.size(), at + word.size() == text.size() ? letter : "");
  }

  ArrayName parsed;
  bool embedded = false;
  std::string_view rest = text;
  if (!take_affixes(rest, 2, parsed, embedded) || !is_one_of(character_at(rest, 0), "abcd"))
    return std::nullopt;
  const char letter = rest[0];
  rest.remove_prefix(1);
  if (!take_affixes(rest, 1, parsed, embedded) || !rest.empty() || (embedded && letter != 'b'))
    return std::nullopt;
  parsed.slot = letter == 'a'               ? Slot::matrix
                : letter == 'c'             ? Slot::abscissae
                : letter == 'd' || embedded ? Slot::embedded
                                            : Slot::weights;
  return parsed;
}

std::optional<std::string_view> setting_key(std::string_view name) {
  if (name.size() > 32) return std::nullopt;
  const std::string text = without_punctuation(name);
  if (text == "embeddedorder" || text == "embeddingorder") return "embedded_order";
  if (text == "sspratio") return "ssp_ratio";
  for (const std::string_view key : {"name", "source", "order", "stability", "ssp", "theta", "lambda"}) {
    if (text == key) return key;
  }
  return std::nullopt;
}

}  // namespace tabopt::reading
