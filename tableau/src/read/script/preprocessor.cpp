#include "read/script/preprocessor.hpp"

#include <algorithm>
#include <utility>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"

namespace tabopt::reading {
namespace {

std::string_view leading_name(std::string_view text) {
  text = trimmed(text);
  return text.substr(0, skip_while(text, 0, is_name_character));
}

std::optional<double> condition_value(const Source& source, Span span,
                                      const std::function<std::optional<double>(Span)>& value_of) {
  constexpr std::size_t longest = 64;  // Bounds the recursion.
  if (span.empty() || span.size() > longest) return std::nullopt;
  const auto value = [&](Span part) { return condition_value(source, part, value_of); };
  std::size_t at = source.find(span, {"||"});
  if (at == span.end) at = source.find(span, {"&&"});
  if (at == span.end) at = source.find(span, {"==", "!=", "<", ">", "<=", ">="});
  if (at != span.end) {
    const std::optional<double> x = value({span.begin, at});
    const std::optional<double> y = value({at + 1, span.end});
    const std::string& sign = source[at].text;
    const bool logical = sign == "||" || sign == "&&";
    const auto decides = [&](std::optional<double> side) { return side && (*side != 0) == (sign == "||"); };
    if (logical && (decides(x) || decides(y))) return sign == "||";
    if (!x || !y) return std::nullopt;
    if (logical) return sign == "&&";
    return sign == "!=" ? *x != *y : has(sign, *x < *y ? "<" : *x > *y ? ">" : "=");
  }
  const ScriptToken& first = source[span.begin];
  if (first.is("!") || first.text == "not") {
    const std::optional<double> x = value({span.begin + 1, span.end});
    return x ? std::optional<double>(*x == 0) : x;
  }
  // Parentheses, and the points of Fortran's .false.
  if (first.is("(") ? first.partner + 1 == span.end : first.is(".") && span.size() == 3)
    return value({span.begin + 1, span.end - 1});
  if (span.size() == 1 && first.kind == ScriptToken::Kind::number) return real_number(first.text);
  if (const std::string word = lower_case(first.text); span.size() == 1 && is_one_of(word, {"true", "false"}))
    return word == "true";
  return value_of ? value_of(span) : std::nullopt;
}

/// Removes "(x, y)" from the front of `text`, and returns x and y; nothing if it is not closed.
std::vector<std::string> take_macro_arguments(std::string_view& text) {
  std::vector<std::string> arguments;
  int depth = 0;
  for (std::size_t at = 0, start = 1; at < text.size() && text[0] == '('; ++at) {
    if (depth == 1 && is_one_of(text[at], ",)")) {
      arguments.emplace_back(trimmed(text.substr(start, at - start)));
      start = at + 1;
    }
    depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
    if (depth > 0) continue;
    text.remove_prefix(at + 1);
    return arguments;
  }
  return {};
}

}  // namespace

Truth truth_of(const Source& source, Span span, const std::function<std::optional<double>(Span)>& value_of) {
  const std::optional<double> value = condition_value(source, span, value_of);
  return value ? Truth(*value != 0) : std::nullopt;
}

Truth Alternatives::next(Truth condition) {
  if (taken == true || condition == false) return false;
  return std::exchange(taken, condition) == false ? condition : std::nullopt;
}

std::vector<std::string_view> Preprocessor::follow(std::string_view word, std::string_view rest,
                                                   std::string_view next_line) {
  if (is_one_of(word, {"define", "undef"}) && !skips()) define(rest, word == "define");
  if (word.starts_with("if")) open_.push_back({{skips()}, changed_.size()});
  if (open_.empty() || (!word.starts_with("if") && !word.starts_with("el") && word != "endif")) return {};
  std::vector<std::string_view> marks;
  Conditional& chain = open_.back();
  if (!chain.runs) {
    marks.emplace_back("#endif");
    for (; changed_.size() > chain.changes_before; changed_.pop_back())
      macros_[changed_.back()].defined.reset();
  }
  if (word == "endif") return open_.pop_back(), marks;
  // An include guard, or a default: #ifndef X, and then #define X.
  if (const std::size_t at = next_line.find("define "); at != std::string_view::npos) {
    const std::string_view name = leading_name(next_line.substr(next_line.find(' ', at)));
    if (has(rest, name) && (word == "ifndef" || rest.starts_with('!')))
      macros_.try_emplace(std::string(name), Macro{false});
  }
  const std::string test = word.ends_with("ndef") ? "!defined " : word.ends_with("def") ? "defined " : "";
  chain.runs = chain.alternatives.next(word == "else" ? true : holds(test + std::string(rest)));
  if (!chain.runs) marks.emplace_back("#if");
  return marks;
}

void Preprocessor::define(std::string_view text, bool defined) {
  const std::string name(leading_name(text));
  text.remove_prefix(name.size());
  std::vector<std::string> parameters = take_macro_arguments(text);
  macros_[name] = {defined, std::move(parameters),
                   std::string(trimmed(text.substr(0, std::min(text.find("//"), text.find("/*")))))};
  changed_.push_back(name);
}

Truth Preprocessor::holds(const std::string& condition) const {
  const Source source = tokenize("(" + condition + "\n)", dialect_of(Language::c));
  return truth_of(source, source.trimmed(source.inside(0)), [&](Span span) -> std::optional<double> {
    const bool asks = source[span.begin].text == "defined" && source.after(span.begin + 1) == span.end;
    const auto macro = macros_.find(source[span.end - (source[span.end - 1].is(")") ? 2 : 1)].text);
    if (macro == macros_.end() || (!asks && span.size() > 1)) return std::nullopt;
    const Truth defined = macro->second.defined;
    if (!defined) return std::nullopt;
    return asks || !*defined ? std::optional<double>(*defined) : real_number(macro->second.body);
  });
}

std::optional<std::string> Preprocessor::expand(std::string_view& text) const {
  const auto found = macros_.find(leading_name(text));
  if (found == macros_.end() || found->second.parameters.empty()) return std::nullopt;
  const auto& [defined, parameters, body] = found->second;
  // Whichever branch defined it, a macro without arithmetic only gives its argument a type.
  if (defined != true && (defined == false || has_any_of(body, "+-*/,123456789"))) return std::nullopt;
  std::string_view rest = trimmed(text.substr(found->first.size()));
  const std::vector<std::string> arguments = take_macro_arguments(rest);
  if (arguments.size() != parameters.size()) return std::nullopt;
  std::string result;
  for (std::size_t at = 0; at < body.size() && result.size() <= limits::file_bytes;) {
    if (body.compare(at, 2, "##") == 0) {
      result.erase(result.find_last_not_of(" \t") + 1);
      at = skip_while(body, at + 2, is_blank);
      continue;
    }
    const std::size_t end = std::max(skip_while(body, at, is_name_character), at + 1);
    const std::string word = body.substr(at, end - at);
    const auto parameter = std::find(parameters.begin(), parameters.end(), word);
    result += parameter == parameters.end() ? word : arguments[parameter - parameters.begin()];
    at = end;
  }
  text = rest;
  return result;
}

}  // namespace tabopt::reading
