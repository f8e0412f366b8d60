#include "read/latex/math.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "functions.hpp"
#include "read/draft.hpp"
#include "read/notation.hpp"

namespace tabopt::reading {
namespace {

/// Around a fraction: parentheses that are left out where they make no difference.
constexpr char soft_open = '\x01';
constexpr char soft_close = '\x02';
constexpr std::string_view end_of_argument = "\\end of argument";

struct Decoration {
  std::string_view name;
  int dropped_arguments;
};

constexpr auto decorations = std::to_array<Decoration>(
    {{"label", 1},        {"tag", 1},       {"cite", 1},      {"ref", 1},         {"eqref", 1},
     {"phantom", 1},      {"hphantom", 1},  {"vphantom", 1},  {"hspace", 1},      {"vspace", 1},
     {"color", 1},        {"textcolor", 1}, {"cellcolor", 1}, {"rowcolor", 1},    {"scalebox", 1},
     {"raisebox", 1},     {"adjustbox", 1}, {"noalign", 1},   {"usepackage", 1},  {"documentclass", 1},
     {"resizebox", 2},    {"rule", 2},      {"setlength", 2}, {"addtolength", 2}, {"multirow", 2},
     {"addlinespace", 0}, {"footnote", 1}});

bool changes_only_looks(std::string_view name) {
  for (const std::string_view start : {"text", "math", "big", "Big", "script", "display"}) {
    if (name.starts_with(start)) return true;
  }
  return name.ends_with("strut") || is_one_of(name, {",",
                                                     ";",
                                                     ":",
                                                     "!",
                                                     ">",
                                                     "/",
                                                     "mbox",
                                                     "hbox",
                                                     "bm",
                                                     "boldsymbol",
                                                     "bf",
                                                     "rm",
                                                     "it",
                                                     "emph",
                                                     "ensuremath",
                                                     "operatorname",
                                                     "num",
                                                     "small",
                                                     "footnotesize",
                                                     "tiny",
                                                     "normalsize",
                                                     "large",
                                                     "centering",
                                                     "vec",
                                                     "nonumber",
                                                     "notag",
                                                     "protect",
                                                     "relax",
                                                     "xspace",
                                                     "hfill",
                                                     "thinspace",
                                                     "smash"});
}

bool is_single_value(std::string_view text) {
  if (text.starts_with("sqrt(")) return text.find(')') + 1 == text.size();
  return !text.empty() && (decimal_length(text) == text.size() ||
                           (is_letter(text[0]) && skip_while(text, 0, is_name_character) == text.size()));
}

std::string parenthesised(const std::string& text) {
  return is_single_value(text) ? text : "(" + text + ")";
}

std::string without_blanks(std::string text) {
  std::erase(text, ' ');
  return text;
}

/// Whether the fraction between these positions of the text needs no parentheses.
bool stands_free(std::string_view text, std::size_t open, std::size_t close) {
  std::string_view before = trimmed(text.substr(0, open));
  const std::string_view after = trimmed(text.substr(close + 1));
  // After a digit it may be a mixed number, which is refused as two numbers in a row.
  if (!before.empty() && is_digit(before.back()) &&
      has_only(text.substr(open + 1, close - open - 1), "0123456789/"))
    return true;
  const bool sign = before.ends_with('-') || before.ends_with('+');
  if (sign && text[open + 1] == '-') return false;
  if (sign) before = trimmed(before.substr(0, before.size() - 1));
  const bool free_before =
      before.empty() || (sign ? !is_one_of(before.back(), "+-*/^") : is_one_of(before.back(), "(=,;|"));
  return free_before && (after.empty() || is_one_of(after[0], "+-),;.=|"));
}

}  // namespace

std::string LatexMath::take() {
  std::string text = std::exchange(text_, {});
  for (std::size_t open = text.find(soft_open); open != std::string::npos;
       open = text.find(soft_open, open)) {
    const std::size_t close = text.find(soft_close, open);
    const bool free = stands_free(text, open, close);
    text[open] = free ? ' ' : '(';
    text[close] = free ? ' ' : ')';
  }
  text.erase(std::unique(text.begin(), text.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
             text.end());
  return std::string(trimmed(text));
}

std::string LatexMath::translated(const LatexTokens& tokens) {
  if (depth_ >= limits::nesting)
    throw InputError(line_place(source_.line()), fmt::format("nesting deeper than {}", limits::nesting));
  LatexMath inner(source_);
  inner.depth_ = depth_ + 1;
  source_.push({{"}", source_.line()}, {end_of_argument, source_.line()}});
  source_.push(tokens);
  for (LatexToken token = source_.next(); token.text != end_of_argument && !token.text.empty();
       token = source_.next())
    inner.add(token);
  return inner.take();
}

void LatexMath::add_fraction(const LatexTokens& top, const LatexTokens& bottom) {
  const std::string numerator = translated(top);
  const bool negative =
      numerator.starts_with('-') && is_single_value(trimmed(std::string_view(numerator).substr(1)));
  text_ += soft_open + (negative ? without_blanks(numerator) : parenthesised(numerator)) + "/" +
           parenthesised(translated(bottom)) + soft_close;
}

/// Braces show nothing, unless \over makes a fraction of them.
void LatexMath::add_group(const LatexTokens& tokens) {
  int depth = 0;
  const auto over = std::ranges::find_if(tokens, [&](const LatexToken& token) {
    depth += token.text == "{" ? 1 : token.text == "}" ? -1 : 0;
    return depth == 0 && token.text == "\\over";
  });
  if (over != tokens.end()) return add_fraction({tokens.begin(), over}, {over + 1, tokens.end()});
  if (tokens.size() == 1 && tokens[0].text == ",") {
    text_ += '.';
  } else {
    source_.push(tokens);
  }
}

void LatexMath::add_script(char mark) {
  LatexTokens tokens = source_.argument();
  if (tokens.size() == 1 && is_one_of(tokens[0].text, {"\\text", "\\mathrm", "\\mathsf"}))
    tokens = source_.argument();
  std::string script = translated(tokens);
  text_.erase(text_.find_last_not_of(' ') + 1);
  if (mark == '^') {
    text_ += "^(" + script + ")";
    return;
  }
  std::erase(script, ' ');
  std::replace(script.begin(), script.end(), ',', '_');
  text_ += "_" + script + (is_one_of(source_.peek(), {"^", "_"}) ? "" : " ");
}

bool LatexMath::skip_decoration(std::string_view name) {
  if (name == "left" || name == "right") {
    if (source_.peek() == ".") source_.next();
    return true;
  }
  if (is_one_of(name, {"hskip", "vskip", "kern", "arraycolsep", "tabcolsep"})) {
    while (has_only(source_.peek(), "=-.0123456789") && !source_.peek().empty()) source_.next();
    for (int unit = 0; unit < 2 && is_letter(character_at(source_.peek(), 0)); ++unit) source_.next();
    return true;
  }
  const auto* found = std::ranges::find_if(decorations, [&](const Decoration& d) { return d.name == name; });
  if (found == decorations.end()) return changes_only_looks(name);
  if (source_.peek() == "*") source_.next();
  source_.optional_argument();
  for (int i = 0; i < found->dropped_arguments; ++i) source_.argument();
  return true;
}

bool LatexMath::add_command(std::string_view name) {
  if (name.ends_with("frac") || is_one_of(name, {"sfr", "faktor"})) {
    source_.optional_argument();
    const LatexTokens top = source_.argument();
    add_fraction(top, source_.argument());
  } else if (name == "sqrt") {
    const std::string degree = translated(source_.optional_argument());
    const std::string radicand = translated(source_.argument());
    text_ +=
        degree.empty() ? " sqrt(" + radicand + ")" : "((" + radicand + ")^(1/" + parenthesised(degree) + "))";
  } else if (is_one_of(name, {"tilde", "widetilde", "hat", "widehat"})) {
    LatexTokens tokens = source_.argument();
    if (tokens.size() == 1 && changes_only_looks(tokens[0].text.substr(1))) tokens = source_.argument();
    const std::string letter = translated(tokens);
    const std::size_t index = std::min(letter.find_first_of("_^"), letter.size());
    text_ += " " + letter.substr(0, index) + (name.ends_with("hat") ? "hat" : "tilde") + letter.substr(index);
  } else if (const std::string_view word = name.substr(name.starts_with("var") ? 3 : 0);
             is_greek(word) || word == "pi") {
    text_.append(" ").append(word).append(" ");
  } else if (const std::string_view inverse = name.substr(name.starts_with("arc") ? 3 : 0);
             is_function(inverse) || name == "ln") {
    text_.append(inverse == name ? " " : " a").append(name == "ln" ? "log" : inverse).append(" ");
  } else if (is_one_of(name, {"cdot", "times", "ast", "star"})) {
    text_ += '*';
  } else if (is_one_of(name, {"approx", "simeq", "coloneqq", "equiv"})) {
    text_ += '=';
  } else if (is_one_of(name, {"dots", "ldots"})) {
    text_.erase(text_.find_last_not_of(' ') + 1);
    text_ += "...";
  } else if (is_one_of(name, {"top", "intercal"})) {
    text_ += 'T';
  } else if (is_one_of(name, {"{", "}", "_"})) {
    text_ += name;
  } else if (is_one_of(name, {" ", "", "quad", "qquad", "par", "(", ")"})) {
    text_ += ' ';
  } else {
    return skip_decoration(name);
  }
  return true;
}

void LatexMath::add(const LatexToken& token) {
  const std::string_view text = token.text;
  // The user's control characters must not pass for the marks around a fraction.
  if (std::ranges::any_of(text, [](char c) { return c == soft_open || c == soft_close; })) return;
  if (text.starts_with('\\')) {
    if (!add_command(text.substr(1))) text_.append(text).append(" ");
  } else if (text == "{") {
    source_.push({token});
    add_group(source_.argument());
  } else if (text == "^" || text == "_") {
    add_script(text[0]);
  } else if (text == "~") {
    text_ += ' ';
  } else if (text != "}" && text != "$") {
    text_ += text;
  }
}

}  // namespace tabopt::reading
