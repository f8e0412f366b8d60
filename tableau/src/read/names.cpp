#include "read/names.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "keys.hpp"
#include "read/notation.hpp"

namespace tabopt::reading {
namespace {

struct Affix {
  std::string_view word;
  char meaning;  ///< E and I for the roles, D for embedded weights, P for a dense output, else a mark.
};

/// A word comes before those that it starts with. Only the words of more than one letter may stand before the
/// array's letter.
constexpr auto affixes = std::to_array<Affix>(
    {{"lowstorage", 'L'}, {"2n", 'L'},       {"error", 'D'},    {"err", 'D'},      {"dense", 'P'},
     {"explicit", 'E'},   {"implicit", 'I'}, {"nonstiff", 'E'}, {"embedded", 'D'}, {"stiff", 'I'},
     {"embed", 'D'},      {"tilde", '~'},    {"expl", 'E'},     {"impl", 'I'},     {"dirk", 'I'},
     {"star", '*'},       {"exp", 'E'},      {"imp", 'I'},      {"erk", 'E'},      {"irk", 'I'},
     {"emb", 'D'},        {"hat", '^'},      {"til", '~'},      {"ex", 'E'},       {"im", 'I'},
     {"e", 'E'},          {"i", 'I'},        {"t", '~'},        {"h", '^'},        {"*", '*'},
     {"1", '1'},          {"2", '2'}});

constexpr auto nouns = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"matrix", "a"}, {"weights", "b"}, {"nodes", "c"}, {"abscissae", "c"}});

/// Consumes affixes from the front of `text`. False when they contradict each other.
bool take_affixes(std::string_view& text, std::size_t shortest, ArrayName& name, char& kind) {
  while (true) {
    const auto* affix = std::find_if(affixes.begin(), affixes.end(), [&](const Affix& a) {
      return a.word.size() >= shortest && text.starts_with(a.word);
    });
    if (affix == affixes.end()) return true;
    text.remove_prefix(affix->word.size());
    if (is_one_of(affix->meaning, "DP")) {
      kind = affix->meaning;
    } else if (is_one_of(affix->meaning, "EI")) {
      if (name.role != Role::unknown) return false;
      name.role = affix->meaning == 'E' ? Role::explicit_part : Role::implicit_part;
    } else {
      if (is_digit(affix->meaning) && has_any_of(name.marks, "12")) return false;
      name.marks += affix->meaning;
    }
  }
}

/// Whether a heading is a label, such as "The explicit part of ARS(2,2,2)", and not a sentence or a title.
bool only_labels(std::string_view prose) {
  for (std::size_t at = 0; at < prose.size();) {
    const std::size_t end = skip_while(prose, at, is_name_character);
    const std::string word = lower_case(prose.substr(at, end - at));
    const bool is_name = has_any_of(word, "0123456789") || character_at(prose, end) == '(';
    if (is_one_of(word, {"is", "in", "to", "as", "by", "vs", "cf", "on", "no", "or", "at"})) return false;
    if (word.size() > 2 && !is_name && role_of_word(word) == Role::unknown &&
        !is_one_of(word,
                   {"the", "non", "part", "tableau", "table", "array", "matrix", "weights", "coefficients",
                    "butcher", "runge", "kutta", "method", "scheme", "teil", "partie", "and"}))
      return false;
    at = end + 1;
  }
  return true;
}

/// Words that say nothing about an array, or say it in another way. The longer come first.
constexpr auto synonyms = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"coefficients", ""}, {"coeffs", ""},       {"coeff", ""},
     {"coefs", ""},        {"coef", ""},         {"butcher", ""},
     {"tableau", ""},      {"table", ""},        {"vector", ""},
     {"vec", ""},          {"values", ""},       {"lower", ""},
     {"sol", ""},          {"higher", ""},       {"high", ""},
     {"main", ""},         {"lowstorage", "2n"}, {"loworder", "emb"},
     {"low", "emb"},       {"eest", "err"},      {"interpolant", "dense"},
     {"interp", "dense"},  {"output", ""},       {"prime", "star"},
     {"matrix", "mat"},    {"mat", ""},          {"rk", ""}});

/// The claim that a name such as scheme_order or orderOfEmbedding makes. A stage_order or a spatial_order
/// makes none.
std::optional<std::string_view> order_key(std::string_view name) {
  std::string text = without_punctuation(name);
  const auto take = [&](std::initializer_list<std::string_view> words) {
    const std::size_t before = text.size();
    for (const std::string_view word : words) {
      if (const std::size_t at = text.find(word); at != std::string::npos) text.erase(at, word.size());
    }
    return text.size() < before;
  };
  if (!take({"order"})) return std::nullopt;
  const bool embedded =
      take({"embedded", "embedding", "errorestimator", "errorestimate", "estimator", "adaptive"});
  const bool dense = take({"dense"});
  take({"scheme",   "method",   "solver",      "stepper",     "integrator", "integration",
        "solution", "accuracy", "convergence", "classical",   "formal",     "global",
        "nominal",  "design",   "expected",    "theoretical", "temporal",   "time",
        "value",    "alg",      "rk",          "of"});
  // One letter is a prefix of style, as in m_order, kOrder and iorder.
  if (!is_one_of(text, {"", "m", "k", "i", "n", "p"}) || (embedded && dense)) return std::nullopt;
  return embedded ? "embedded_order" : dense ? "dense_order" : "order";
}

}  // namespace

std::string without_punctuation(std::string_view name) {
  std::string text = canonical_name(name);
  std::erase_if(text, [](char c) { return is_one_of(c, " .:(){}[]-"); });
  return text;
}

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
  firm_ = roles.size() == 1 && only_labels(prose);
  const std::string lower = lower_case(prose);
  // The name of the whole family says nothing about the order of the parts.
  if (roles.size() > 1 && (has(lower, "icit-") || has(lower, "icit/"))) roles.clear();
  roles_ = roles;
}

Heading::Label Heading::take() {
  if (roles_.empty()) return {};
  const Role role = roles_.front();
  roles_.erase(roles_.begin());
  return {role, firm_};
}

Heading::Label label_of(std::string_view prose) {
  Heading heading;
  heading.read(prose);
  return heading.take();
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
  char kind = '\0';
  std::string_view rest = text;
  if (!take_affixes(rest, 2, parsed, kind) || !is_one_of(character_at(rest, 0), "abcd")) return std::nullopt;
  const char letter = rest[0];
  rest.remove_prefix(1);
  if (!take_affixes(rest, 1, parsed, kind) || !rest.empty() || (kind != '\0' && letter != 'b'))
    return std::nullopt;
  parsed.slot = letter == 'a'                  ? Slot::matrix
                : letter == 'c'                ? Slot::abscissae
                : kind == 'P'                  ? Slot::dense
                : letter == 'd' || kind == 'D' ? Slot::embedded
                                               : Slot::weights;
  return parsed;
}

std::optional<CodeName> code_name(std::string_view name) {
  using Letter = CodeName::Letter;
  if (name.size() > 40) return std::nullopt;
  std::string text = without_punctuation(name);
  std::optional<ArrayName> meaning = array_name(text);
  if (!meaning) {
    for (const auto& [word, plain] : synonyms) {
      const std::size_t at = text.find(word);
      if (at != std::string::npos && (word != "rk" || at == 0)) text.replace(at, word.size(), plain);
    }
    if (is_one_of(text, {"e", "er", "err", "error", "errorweights", "db"})) text = "berr";
    if (is_one_of(text, {"p", "dense"})) text = "bdense";
    if (is_one_of(text, {"adiag", "adiagonal"}))
      return CodeName{Letter::other, {Slot::diagonal, Role::unknown, ""}};
    if (text == "dc") text = "cerr";
    meaning = array_name(text);
  }
  if (meaning) {
    const Slot slot = meaning->slot;
    return CodeName{slot == Slot::matrix      ? Letter::a
                    : slot == Slot::weights   ? Letter::b
                    : slot == Slot::abscissae ? Letter::c
                                              : Letter::other,
                    *meaning};
  }
  constexpr auto letters = std::to_array<std::pair<std::string_view, Letter>>(
      {{"alpha", Letter::alpha}, {"beta", Letter::beta}, {"gamma", Letter::gamma}, {"c", Letter::other}});
  for (const auto& [word, letter] : letters) {
    if (!text.starts_with(word)) continue;
    if ((meaning = array_name("b" + text.substr(word.size())))) return CodeName{letter, *meaning};
  }
  return std::nullopt;
}

std::vector<std::size_t> word_starts(std::string_view name) {
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  std::vector<std::size_t> starts = {0};
  for (std::size_t at = 1; at < name.size(); ++at) {
    const char before = name[at - 1];
    const char c = name[at];
    const bool new_word =
        is_capital(c) &&
        (!is_capital(before) || (is_letter(character_at(name, at + 1)) && !is_capital(name[at + 1])));
    if (!is_one_of(c, "_.") && (new_word || is_one_of(before, "_.") || is_digit(before) != is_digit(c)))
      starts.push_back(at);
  }
  starts.push_back(name.size());
  return starts;
}

std::optional<StemmedName> split_stem(std::string_view name, bool is_matrix) {
  if (name.size() > 64) return std::nullopt;
  if (const auto whole = code_name(name); whole && !has(name, ".")) return StemmedName{"", *whole};
  std::vector<std::size_t> cuts = word_starts(name);
  if (name.size() > 4 && is_one_of(name.substr(name.size() - 4), {"amat", "bvec", "cvec", "evec"}))
    cuts.push_back(name.size() - 4);
  if (is_matrix && name.starts_with('A')) cuts.push_back(1);
  if (is_matrix && name.ends_with('A')) cuts.push_back(name.size() - 1);
  std::sort(cuts.begin(), cuts.end());
  // The array's own name has at most this many words.
  constexpr std::size_t most_words = 3;
  const std::size_t field = name.rfind('.') + 1;
  std::optional<StemmedName> best;
  for (std::size_t i = 0; i <= most_words && i < cuts.size(); ++i) {
    for (std::size_t j = cuts.size() - 1; j > i && i + cuts.size() - 1 - j <= most_words; --j) {
      if ((i > 0 && field > 0) || cuts[j] < field) continue;
      std::string_view stem = name.substr(cuts[i], cuts[j] - cuts[i]);
      stem = stem.substr(0, stem.find_last_not_of("_.") + 1);
      if (best && best->stem.size() <= stem.size()) continue;
      if (const auto core =
              code_name(std::string(name.substr(0, cuts[i])) + std::string(name.substr(cuts[j]))))
        best = {std::string(stem), *core};
    }
  }
  // A structure's name is no stem if it tells the role, as in explicit.A.
  const auto whole = field > 0 ? code_name(name) : std::nullopt;
  return whole && whole->meaning.role != Role::unknown && best && best->name.letter == whole->letter
             ? StemmedName{"", *whole}
             : best;
}

bool names_entry(std::string_view name) {
  const std::string text = without_punctuation(last_part(name));
  const std::size_t digits = text.find_first_of("0123456789");
  return digits != std::string::npos && code_name(text.substr(0, digits));
}

bool names_diagonal(std::string_view name) {
  const std::string text = without_punctuation(last_part(name));
  return is_one_of(text, {"gamma", "gam", "aii"}) || has(text, "diag");
}

bool names_run_data(std::string_view name) {
  const std::vector<std::size_t> cuts = word_starts(name);
  for (std::size_t k = 0; k + 1 < cuts.size(); ++k) {
    const std::string word = without_punctuation(name.substr(cuts[k], cuts[k + 1] - cuts[k]));
    if (has(word, "tol") || word.starts_with("init") || word.ends_with("span") ||
        is_one_of(word, {"x", "y", "u", "t", "ts", "dt", "dts", "h", "hs", "steps", "sizes", "state",
                         "saveat", "params"}))
      return true;
  }
  return false;
}

bool counts_stages(std::string_view name) {
  const std::string text = without_punctuation(last_part(name));
  return is_one_of(text, {"s", "n", "m", "ns", "nrk"}) || has(text, "stage");
}

std::optional<std::string_view> restatement_key(std::string_view name) {
  if (name.size() > 32 || !has_any_of(name, "Ss")) return std::nullopt;
  std::string text = without_punctuation(name);
  std::erase(text, '^');
  for (const auto keys : {std::span<const std::string_view>(three_star_keys), {shu_osher_keys}}) {
    for (const std::string_view key : keys) {
      if (text.starts_with(key[0]) && text == without_punctuation(key)) return key;
    }
  }
  return std::nullopt;
}

std::optional<std::string_view> setting_key(std::string_view name) {
  if (name.size() > 32) return std::nullopt;
  const std::string text = without_punctuation(name);
  if (const auto key = order_key(name)) return key;
  if (text == "sspratio") return "ssp_ratio";
  for (const std::string_view key : {"name", "source", "stability", "ssp", "theta", "lambda", "parachute"}) {
    if (text == key) return key;
  }
  if (text == probed_key) return probed_key;
  return restatement_key(name);
}

}  // namespace tabopt::reading
