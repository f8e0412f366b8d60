#include "read/latex/source.hpp"

#include <algorithm>

#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/draft.hpp"

namespace tabopt::reading {

LatexSource::LatexSource(std::string_view text)
    : moves_left_(4 * text.size() + std::min<std::size_t>(200 * text.size(), 2000000)) {
  std::size_t line = 1;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at + 1;
    if (text[at] == '%') {
      end = std::min(text.find('\n', at), text.size());
    } else if (is_blank(text[at]) || text[at] == '\n') {
      end = skip_while(text, at, [](char c) { return is_blank(c) || c == '\n'; });
      const auto line_ends = std::count(text.begin() + at, text.begin() + end, '\n');
      pending_.push_back({line_ends > 1 ? "\\par" : " ", line});
      line += line_ends;
    } else {
      if (text[at] == '\\' && character_at(text, end) != '\n')
        end = std::max(skip_while(text, end, is_letter), at + 2);
      if (is_beyond_ascii(text[end - 1 < text.size() ? end - 1 : at]))
        end = skip_while(text, end, [](unsigned char c) { return (c & 0xC0U) == 0x80; });
      pending_.push_back({text.substr(at, end - at), line});
    }
    at = end;
  }
  std::reverse(pending_.begin(), pending_.end());
}

LatexToken LatexSource::take() {
  if (pending_.empty()) return {"", line_};
  const LatexToken token = pending_.back();
  pending_.pop_back();
  line_ = token.line;
  return token;
}

LatexToken LatexSource::next() {
  while (true) {
    const LatexToken token = take();
    if (!token.text.starts_with('\\')) return token;
    if (is_one_of(token.text, {"\\newcommand", "\\renewcommand", "\\providecommand", "\\def"})) {
      define(token.text);
    } else if (const auto macro = macros_.find(token.text); macro != macros_.end()) {
      expand(macro->second);
    } else {
      return token;
    }
  }
}

std::string_view LatexSource::peek() {
  while (!pending_.empty() && pending_.back().text == " ") pending_.pop_back();
  return pending_.empty() ? "" : pending_.back().text;
}

LatexTokens LatexSource::until(std::string_view close) {
  const std::size_t start = line_;
  LatexTokens tokens;
  for (int depth = 0; !pending_.empty();) {
    const LatexToken token = take();
    if (depth == 0 && token.text == close) return tokens;
    depth += token.text == "{" ? 1 : token.text == "}" ? -1 : 0;
    tokens.push_back(token);
  }
  throw InputError(line_place(start), "the closing '" + std::string(close) + "' is missing");
}

LatexTokens LatexSource::argument() {
  if (is_one_of(peek(), {"", "}", "&", "\\\\"})) return {};
  const LatexToken token = take();
  return token.text == "{" ? until("}") : LatexTokens{token};
}

LatexTokens LatexSource::optional_argument(std::string_view open, std::string_view close) {
  if (peek() != open) return {};
  take();
  return until(close);
}

void LatexSource::push(const LatexTokens& tokens) {
  if (tokens.size() >= moves_left_)
    throw InputError(line_place(line_), "macros and groups are nested too deeply");
  moves_left_ -= tokens.size() + 1;
  pending_.insert(pending_.end(), tokens.rbegin(), tokens.rend());
}

void LatexSource::define(std::string_view command) {
  if (peek() == "*") take();
  const LatexTokens name = argument();
  Macro macro;
  if (command == "\\def") {
    while (!is_one_of(peek(), {"", "{"})) macro.parameters += take().text == "#" ? 1 : 0;
  } else {
    const std::string count(trimmed(text_of(optional_argument())));
    macro.parameters = count.size() == 1 && is_digit(count[0]) ? count[0] - '0' : 0;
    optional_argument();
  }
  macro.body = argument();
  if (!name.empty() && macro.parameters <= 9) macros_[name[0].text] = std::move(macro);
}

void LatexSource::expand(const Macro& macro) {
  const std::size_t line = line_;
  std::vector<LatexTokens> arguments(macro.parameters);
  for (LatexTokens& tokens : arguments) tokens = argument();
  LatexTokens expansion;
  for (std::size_t i = 0; i < macro.body.size() && expansion.size() < moves_left_; ++i) {
    const char digit =
        macro.body[i].text == "#" && i + 1 < macro.body.size() ? macro.body[i + 1].text[0] : '0';
    const auto index = static_cast<std::size_t>(digit - '1');
    if (index < arguments.size()) {
      expansion.insert(expansion.end(), arguments[index].begin(), arguments[index].end());
      ++i;
    } else {
      expansion.push_back({macro.body[i].text, line});
    }
  }
  moves_left_ -= std::min(moves_left_, macro.body.size());
  push(expansion);
}

std::string text_of(const LatexTokens& tokens) {
  std::string text;
  for (const LatexToken& token : tokens) text += token.text;
  return text;
}

}  // namespace tabopt::reading
