#include "read/text/definitions.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "functions.hpp"
#include "read/draft.hpp"
#include "read/notation.hpp"

namespace tabopt::reading {
namespace {

/// An error that already names the definition at fault.
class FaultyDefinition : public InputError {
 public:
  using InputError::InputError;
};

std::string_view without_trailing(std::string_view text, std::string_view characters) {
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

/// Cuts a value where the sentence goes on, and drops the punctuation around it.
std::string_view value_in(std::string_view text) {
  int depth = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = skip_while(text, at, is_letter);
    const bool stop_word =
        end - at >= 2 && end - at <= 5 &&
        is_one_of(lower_case(text.substr(at, end - at)),
                  {"and",  "with", "where", "for", "which", "is",  "are", "so",  "in", "then", "while",
                   "from", "to",   "as",    "see", "or",    "the", "we",  "und", "et", "mit",  "avec"});
    depth += is_one_of(text[at], "([") ? 1 : is_one_of(text[at], ")]") ? -1 : 0;
    const bool full_stop = text.substr(at).starts_with(". ") && is_letter(character_at(text, at + 2));
    if (stop_word || full_stop || depth < 0) text = text.substr(0, at);
    at = std::max(end, at + 1);
  }
  text = without_trailing(text, " \t,;:([{");
  if (!text.ends_with("...")) text = without_trailing(text, ".");
  return trimmed(text.substr(std::min(text.find_first_not_of(" \t;"), text.size())));
}

/// Where the name that `text` ends with begins; the size of the text if it ends otherwise.
std::size_t name_start(std::string_view text) {
  std::size_t start = text.size();
  for (int depth = 0; start > 0 && text.size() - start < 64; --start) {
    const char c = text[start - 1];
    depth += c == ')' ? 1 : c == '(' ? -1 : 0;
    const bool inside =
        is_name_character(c) || is_beyond_ascii(c) || is_one_of(c, "^~*().") || (depth > 0 && c == ',');
    if (!inside || depth < 0) break;
  }
  const std::string name = spelled_out(text.substr(start));
  const std::string_view lead = trimmed(text.substr(0, start));
  const bool operand = !lead.empty() && is_one_of(lead.back(), "+-*/^");
  return is_letter(character_at(name, 0)) && !has(name, "sqrt") && (!operand || lead.size() == 1)
             ? start
             : text.size();
}

/// The pieces between the signs =, := and ≈.
std::vector<std::string_view> sides_of(std::string_view text) {
  std::vector<std::string_view> sides;
  constexpr std::string_view about = "≈";
  for (std::string_view side : split(text, '=')) {
    for (std::size_t at = side.find(about); at != std::string_view::npos; at = side.find(about)) {
      sides.push_back(side.substr(0, at));
      side.remove_prefix(at + about.size());
    }
    sides.push_back(side);
  }
  return sides;
}

}  // namespace

std::vector<Definition> definitions_in(std::string_view text, std::size_t line) {
  std::vector<Definition> found;
  if (!has(text, "=") && !has(text, "≈")) return found;
  const std::vector<std::string_view> sides = sides_of(text);
  if (sides.size() > limits::names)
    throw InputError(line_place(line), fmt::format("more than {} definitions", limits::names));
  std::size_t waiting = 0;  // The first definition that has no value yet.
  for (std::size_t i = 0; i < sides.size(); ++i) {
    const bool last = i + 1 == sides.size();
    const std::string_view side = last ? sides[i] : without_trailing(sides[i], " \t:;");
    std::size_t start = last ? side.size() : name_start(side);
    const std::string_view before = trimmed(side.substr(0, start));
    // In "x = 2 y = 0.6" the y may be a factor. The next definition follows punctuation, a word or a wide
    // gap.
    const bool runs_on = i > 0 && !before.empty() && value_in(before) == before;
    const std::string_view gap = side.substr(0, start);
    if (runs_on && !gap.ends_with("  ") && !gap.ends_with('\t') && !setting_key(side.substr(start)))
      start = side.size();
    const std::string_view value = value_in(side.substr(0, start));
    if (i > 0 && (!value.empty() || start == side.size())) {
      for (; waiting < found.size(); ++waiting) found[waiting].value = value;
    }
    if (start == side.size()) continue;
    const bool embedded = lower_case(before).ends_with("embedded");
    found.push_back({line, (embedded ? "embedded_" : "") + std::string(side.substr(start)), "",
                     embedded || before.empty() || is_one_of(before.back(), ",;(")});
  }
  return found;
}

void Parameters::define(const Definition& definition) {
  if (++count_ > limits::names)
    throw InputError(line_place(definition.line), fmt::format("more than {} definitions", limits::names));
  definitions_[canonical_name(definition.name)].push_back(definition);
}

bool Parameters::defines(std::string_view name) const {
  return definitions_.contains(canonical_name(name));
}

bool Parameters::used(std::string_view name) const {
  return values_.contains(canonical_name(name));
}

bool Parameters::looks_like_number(std::string_view text) const {
  const std::vector<Token> tokens = tokens_of(text);
  bool any_value = false;
  for (const Token& token : tokens) {
    if (token.kind == Token::Kind::symbol) {
      if (!is_one_of(token.text[0], "+-*/^().,")) return false;
      continue;
    }
    any_value = true;
    if (token.kind == Token::Kind::number || token.text == "sqrt" || token.text == "pi" ||
        definitions_.contains(token.text) || (is_function(token.text) && has(text, "(")))
      continue;
    if (!is_greek(without_trailing(token.text, "0123456789"))) return false;
  }
  return any_value;
}

void Parameters::resolve(const std::string& name) {
  const auto found = definitions_.find(name);
  if (found == definitions_.end() || values_.contains(name)) return;
  if (!resolving_.insert(name).second) throw InputError(excerpt(name) + " is defined in terms of itself");
  if (resolving_.size() > limits::nesting)
    throw InputError(fmt::format("definitions nested deeper than {}", limits::nesting));
  const std::vector<Definition>& all = found->second;
  std::vector<Coefficient> values;
  for (const Definition& definition : all) {
    try {
      values.push_back(evaluate(definition.value));
    } catch (const FaultyDefinition&) {
      throw;
    } catch (const InputError& error) {
      throw FaultyDefinition(fmt::format("{}, defined on line {}", excerpt(name), definition.line),
                             error.what());
    }
    if (values.back() == values.front()) continue;
    throw InputError(fmt::format("it is ambiguous what {} is: lines {} and {} give different values",
                                 excerpt(name), all.front().line, definition.line));
  }
  resolving_.erase(name);
  values_.emplace(name, values.front());
}

Coefficient Parameters::evaluate(std::string_view text) {
  const std::vector<Token> tokens = tokens_of(text);
  for (const Token& token : tokens) {
    if (token.kind != Token::Kind::name) continue;
    if (is_greek(token.text) && !definitions_.contains(token.text))
      throw InputError(
          fmt::format("unknown name '{0}'; give its value on a line such as '{0} = 1/2'", token.text));
    resolve(token.text);
  }
  return evaluate_expression(strict_expression(tokens), values_, budget_);
}

}  // namespace tabopt::reading
