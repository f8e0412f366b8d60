#include "read/notation.hpp"

#include <algorithm>
#include <array>
#include <span>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "functions.hpp"

namespace tabopt::reading {
namespace {

using TokenKind = Token::Kind;

struct Spelling {
  std::string_view symbol;
  std::string_view ascii;
};

constexpr auto greek = std::to_array<Spelling>(
    {{"α", "alpha"}, {"β", "beta"},  {"γ", "gamma"}, {"δ", "delta"},  {"ε", "epsilon"}, {"ϵ", "epsilon"},
     {"ζ", "zeta"},  {"η", "eta"},   {"θ", "theta"}, {"ϑ", "theta"},  {"κ", "kappa"},   {"λ", "lambda"},
     {"μ", "mu"},    {"µ", "mu"},    {"ν", "nu"},    {"ξ", "xi"},     {"ρ", "rho"},     {"σ", "sigma"},
     {"τ", "tau"},   {"φ", "phi"},   {"ϕ", "phi"},   {"χ", "chi"},    {"ψ", "psi"},     {"ω", "omega"},
     {"Γ", "gamma"}, {"Δ", "delta"}, {"Θ", "theta"}, {"Λ", "lambda"}, {"𝛼", "alpha"},   {"𝛽", "beta"},
     {"𝛾", "gamma"}, {"𝛿", "delta"}, {"𝜂", "eta"},   {"𝜃", "theta"},  {"𝜆", "lambda"},  {"√", "sqrt"},
     {"π", "pi"}});

constexpr auto fractions = std::to_array<Spelling>({{"½", "1/2"},
                                                    {"⅓", "1/3"},
                                                    {"⅔", "2/3"},
                                                    {"¼", "1/4"},
                                                    {"¾", "3/4"},
                                                    {"⅕", "1/5"},
                                                    {"⅖", "2/5"},
                                                    {"⅗", "3/5"},
                                                    {"⅘", "4/5"},
                                                    {"⅙", "1/6"},
                                                    {"⅚", "5/6"},
                                                    {"⅐", "1/7"},
                                                    {"⅛", "1/8"},
                                                    {"⅜", "3/8"},
                                                    {"⅝", "5/8"},
                                                    {"⅞", "7/8"},
                                                    {"⅑", "1/9"},
                                                    {"⅒", "1/10"}});

constexpr auto superscripts = std::to_array<Spelling>({{"⁰", "0"},
                                                       {"¹", "1"},
                                                       {"²", "2"},
                                                       {"³", "3"},
                                                       {"⁴", "4"},
                                                       {"⁵", "5"},
                                                       {"⁶", "6"},
                                                       {"⁷", "7"},
                                                       {"⁸", "8"},
                                                       {"⁹", "9"},
                                                       {"⁻", "-"},
                                                       {"ᵀ", "T"}});

constexpr auto marks = std::to_array<Spelling>({{"₀", "_0"},
                                                {"₁", "_1"},
                                                {"₂", "_2"},
                                                {"₃", "_3"},
                                                {"₄", "_4"},
                                                {"₅", "_5"},
                                                {"₆", "_6"},
                                                {"₇", "_7"},
                                                {"₈", "_8"},
                                                {"₉", "_9"},
                                                {"\u0303", "tilde"},
                                                {"\u0302", "hat"},
                                                {"Ã", "Atilde"},
                                                {"ã", "atilde"},
                                                {"Â", "Ahat"},
                                                {"â", "ahat"},
                                                {"ĉ", "chat"},
                                                {"˜", "tilde"},
                                                {"ˆ", "hat"}});

/// Removes a symbol of the table from the front of `text`, and returns its ASCII form; empty if there is
/// none.
std::string_view take_symbol(std::string_view& text, std::span<const Spelling> table) {
  if (text.size() < 2) return {};
  for (const Spelling& entry : table) {
    if (text[1] != entry.symbol[1] || !text.starts_with(entry.symbol)) continue;
    text.remove_prefix(entry.symbol.size());
    return entry.ascii;
  }
  return {};
}

/// Moves one symbol beyond ASCII from `text` to `plain`, with blanks that keep it apart from its neighbours.
bool spell_symbol(std::string_view& text, std::string& plain) {
  const char before = character_at(plain, plain.size() - 1);
  if (const std::string_view word = take_symbol(text, greek); !word.empty()) {
    if (is_name_character(before)) plain += ' ';
    plain += word;
    if (is_letter(character_at(text, 0)) || word == "sqrt") plain += ' ';
  } else if (const std::string_view fraction = take_symbol(text, fractions); !fraction.empty()) {
    const bool bare = is_digit(before) || (text.empty() && has_only(plain, "+- "));
    plain += bare ? " " + std::string(fraction) : "(" + std::string(fraction) + ")";
  } else if (std::string_view digit = take_symbol(text, superscripts); !digit.empty()) {
    for (plain += "^("; !digit.empty(); digit = take_symbol(text, superscripts)) plain += digit;
    plain += ')';
  } else if (const std::string_view mark = take_symbol(text, marks); !mark.empty()) {
    plain += mark;
  } else {
    return false;
  }
  return true;
}

bool is_symbol(const Token& token, char c) {
  return token.kind == TokenKind::symbol && token.text[0] == c;
}

bool is_root(const Token& token) {
  return token.text == "sqrt";
}

/// Whether the blanks from `start` to `end` lie within an entry.
bool joins(std::string_view text, std::size_t start, std::size_t end) {
  const char before = text[start - 1];
  const char after = character_at(text, end);
  if (is_one_of(before, "+-*/^") || is_one_of(after, "*/^")) return true;
  if (text.substr(0, start).ends_with("sqrt") || text.substr(0, start).ends_with("√")) return true;
  return is_one_of(after, "+-") && end - start == 1 && text[start] == ' ' &&
         is_blank(character_at(text, end + 1));
}

std::size_t entry_end(std::string_view text, std::size_t at, bool commas) {
  for (int depth = 0; at < text.size() && text[at] != '|' && (text[at] != ',' || !commas);) {
    const std::size_t next = skip_while(text, at, is_blank);
    if (next > at && depth <= 0 && !joins(text, at, next)) break;
    depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
    at = std::max(next, at + 1);
  }
  return at;
}

std::string_view without_brackets(std::string_view text) {
  for (const std::string_view transpose : {"^(T)", "^T", "'", "ᵀ"}) {
    if (text.ends_with(transpose)) text = trimmed(text.substr(0, text.size() - transpose.size()));
  }
  if (text.size() < 2 || !is_one_of(text.front(), "([{")) return text;
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    depth += is_one_of(text[at], "([{") ? 1 : is_one_of(text[at], ")]}") ? -1 : 0;
    if (depth == 0) return at + 1 == text.size() ? trimmed(text.substr(1, at - 1)) : text;
  }
  return text;
}

}  // namespace

bool is_greek(std::string_view word) {
  return word != "sqrt" && word != "pi" &&
         std::any_of(greek.begin(), greek.end(), [&](const Spelling& entry) { return entry.ascii == word; });
}

std::string spelled_out(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    if (is_beyond_ascii(text[0]) && spell_symbol(text, plain)) continue;
    const bool tilde = text[0] == '~' && is_letter(character_at(plain, plain.size() - 1));
    plain += tilde ? "tilde" : text.substr(0, 1);
    text.remove_prefix(1);
  }
  return plain;
}

std::string canonical_name(std::string_view name) {
  std::string canonical = lower_case(spelled_out(name));
  std::erase(canonical, '_');
  return canonical;
}

std::vector<Token> tokens_of(std::string_view text) {
  std::string plain = spelled_out(text);
  for (std::size_t at = 1; at + 1 < plain.size(); ++at) {
    if (plain[at] == ',' && is_digit(plain[at - 1]) && is_digit(plain[at + 1])) plain[at] = '.';
  }
  std::vector<Token> tokens;
  for (std::string_view rest = trimmed(plain); !rest.empty();) {
    std::size_t length = decimal_length(rest);
    if (length > 0) {
      tokens.push_back({TokenKind::number, std::string(rest.substr(0, length))});
      // Fortran's kind suffix, as in 0.25_dp.
      if (character_at(rest, length) == '_') length = skip_while(rest, length, is_name_character);
    } else if (is_letter(rest[0])) {
      length = lower_case(rest.substr(0, 4)) == "sqrt" ? 4 : skip_while(rest, 0, is_name_character);
      const std::string name = canonical_name(rest.substr(0, length));
      tokens.push_back({TokenKind::name, name == "ln" ? "log" : name});
      if (name == "pi" && rest.substr(length).starts_with("()")) length += 2;
    } else if (rest.starts_with("**") || rest.starts_with("//")) {
      length = 2;
      tokens.push_back({TokenKind::symbol, rest[0] == '*' ? "^" : "/"});
    } else {
      length = std::max<std::size_t>(skip_while(rest, 0, is_beyond_ascii), 1);
      const std::string_view symbol = rest.substr(0, length);
      tokens.push_back({TokenKind::symbol, std::string(symbol == "[" ? "(" : symbol == "]" ? ")" : symbol)});
    }
    rest = trimmed(rest.substr(length));
  }
  return tokens;
}

std::string strict_expression(const std::vector<Token>& tokens) {
  std::string text;
  std::vector<bool> in_divisor = {false};  // One for each open parenthesis.
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const Token& token = tokens[i];
    const bool after_root = i > 0 && is_root(tokens[i - 1]);
    const bool after_value = i > 0 && !is_function(tokens[i - 1].text) &&
                             (tokens[i - 1].kind != TokenKind::symbol || is_symbol(tokens[i - 1], ')'));
    if (after_value && token.kind == TokenKind::number) text += ' ';
    if (after_value && (token.kind == TokenKind::name || is_symbol(token, '('))) {
      if (in_divisor.back()) {
        throw InputError(excerpt(text + " " + token.text) +
                         " is ambiguous: is the last factor part of the divisor? Add parentheses or '*'");
      }
      text += '*';
    }
    text += after_root && token.kind != TokenKind::symbol ? "(" + token.text + ")" : token.text;
    if (token.kind != TokenKind::symbol) continue;
    if (is_symbol(token, '(')) in_divisor.push_back(false);
    if (is_symbol(token, ')') && in_divisor.size() > 1) in_divisor.pop_back();
    if (after_value && is_one_of(token.text[0], "+-*/")) in_divisor.back() = is_symbol(token, '/');
  }
  return text;
}

std::vector<Cell> split_entries(std::string_view text, bool commas) {
  std::vector<Cell> cells;
  std::size_t column = 0;
  for (std::size_t at = 0; at < text.size();) {
    if (is_blank(text[at]) || (commas && text[at] == ',')) {
      ++at;
      ++column;
      continue;
    }
    const std::string_view entry = text.substr(at, text[at] == '|' ? 1 : entry_end(text, at, commas) - at);
    const auto width = static_cast<std::size_t>(
        std::count_if(entry.begin(), entry.end(), [](unsigned char c) { return (c & 0xC0U) != 0x80; }));
    cells.push_back({std::string(trimmed(entry)), column, column + width});
    column += width;
    at += entry.size();
  }
  return cells;
}

bool has_decimal_comma(std::string_view text) {
  const std::size_t comma = text.find(',');
  if (comma == std::string_view::npos) return false;
  const std::string_view fraction = text.substr(comma + 1);
  return is_digit(character_at(text, comma - 1)) && has_only(text.substr(0, comma), "+-0123456789") &&
         is_digit(character_at(fraction, 0)) && !has(fraction, ".") &&
         decimal_length(fraction) == fraction.size();
}

std::vector<std::string> split_list(std::string_view text) {
  text = without_brackets(trimmed(text));
  std::vector<std::string> entries;
  const auto add = [&](std::string_view entry) {
    if (!trimmed(entry).empty()) entries.emplace_back(trimmed(entry));
  };
  if (has(text, ";")) {
    for (const std::string_view entry : split(text, ';')) add(entry);
    return entries;
  }
  std::vector<Cell> pieces;
  if (has(text, ", ")) {
    for (std::size_t at = 0, end = 0; at < text.size(); at = end + 2) {
      end = std::min(text.find(", ", at), text.size());
      pieces.push_back({std::string(trimmed(text.substr(at, end - at)))});
    }
  } else {
    pieces = split_entries(text, false);
  }
  for (const Cell& piece : pieces) {
    if (pieces.size() > 1 && has_decimal_comma(piece.text)) {
      add(piece.text);
    } else {
      for (const std::string_view entry : split(piece.text, ',')) add(entry);
    }
  }
  return entries;
}

}  // namespace tabopt::reading
