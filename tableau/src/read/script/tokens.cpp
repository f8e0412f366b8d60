#include "read/script/tokens.hpp"

#include <algorithm>

#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/names.hpp"
#include "read/notation.hpp"

namespace tabopt::reading {
namespace {

using Kind = ScriptToken::Kind;

class Scanner {
 public:
  std::vector<ScriptToken> scan(std::string_view text) {
    int comment_depth = 0;
    for (const std::string_view line : split(text, '\n')) {
      ++line_;
      const std::string_view content = trimmed(line);
      if (content == "%{" || content == "#{") ++comment_depth;
      if (comment_depth == 0) scan_line(line);
      if (comment_depth > 0 && (content == "%}" || content == "#}")) --comment_depth;
    }
    add(Kind::end, "");
    return std::move(tokens_);
  }

 private:
  void add(Kind kind, std::string_view text) {
    tokens_.push_back({kind, std::string(text), line_, spaced_});
    spaced_ = false;
  }

  void scan_line(std::string_view rest) {
    spaced_ = true;
    while (!rest.empty()) {
      if (rest.starts_with("...")) return;
      if (is_one_of(rest[0], "%#") || (spaced_ && rest.starts_with("// "))) {
        if (brackets_ == 0) add(Kind::comment, rest);
        break;
      }
      spaced_ = spaced_ || is_blank(rest[0]);
      rest.remove_prefix(is_blank(rest[0]) ? 1 : scan_token(rest));
    }
    if (!tokens_.empty() && tokens_.back().kind != Kind::line_end) add(Kind::line_end, "");
  }

  [[nodiscard]] bool after_value() const {
    if (spaced_ || tokens_.empty()) return false;
    const ScriptToken& last = tokens_.back();
    return last.kind != Kind::symbol || is_one_of(last.text[0], ")]'");
  }

  std::size_t scan_text(std::string_view rest) {
    std::string text;
    std::size_t at = 1;
    for (; at < rest.size(); ++at) {
      if (rest[at] == rest[0] && character_at(rest, ++at) != rest[0]) break;
      text += rest[at];
    }
    add(Kind::text, text);
    return std::min(at, rest.size());
  }

  std::size_t scan_name(std::string_view rest) {
    const auto in_name = [](char c) { return is_name_character(c) || is_beyond_ascii(c); };
    std::size_t length = skip_while(rest, 0, in_name);
    while (character_at(rest, length) == '.' && is_letter(character_at(rest, length + 1)))
      length = skip_while(rest, length + 1, in_name);
    const std::string name(trimmed(spelled_out(rest.substr(0, length))));
    // "explicit A" is one name.
    if (!tokens_.empty() && tokens_.back().kind == Kind::name &&
        role_of_word(tokens_.back().text) != Role::unknown && array_name(name)) {
      tokens_.back().text += "_" + name;
    } else {
      add(Kind::name, name);
    }
    return length;
  }

  std::size_t scan_token(std::string_view rest) {
    if (std::size_t length = decimal_length(rest); length > 0) {
      // The point of "1..." starts a continuation, and that of "1./x" an operator.
      if (rest[length - 1] == '.' && is_one_of(character_at(rest, length), ".*/^")) --length;
      add(Kind::number, rest.substr(0, length));
      return character_at(rest, length) == '_' ? skip_while(rest, length, is_name_character) : length;
    }
    if (is_letter(rest[0]) || is_beyond_ascii(rest[0])) return scan_name(rest);
    if (rest[0] == '"' || (rest[0] == '\'' && !after_value())) return scan_text(rest);
    const std::string_view pair = rest.substr(0, 2);
    if (is_one_of(pair, {".*", "./", ".^", "==", "<=", ">=", "~=", "+=", "-=", "*=", "/="})) {
      add(Kind::symbol, pair);
      return 2;
    }
    if (is_one_of(pair, {".'", "**", "//", ":="})) {
      add(Kind::symbol, pair == "**" ? "^" : pair.substr(1));
      return 2;
    }
    // Braces, as in the initialisers of C, count as brackets.
    const int step = is_one_of(rest[0], "[{") ? 1 : is_one_of(rest[0], "]}") ? -1 : 0;
    brackets_ = std::max(brackets_ + step, 0);
    add(Kind::symbol, step > 0 ? "[" : step < 0 ? "]" : rest.substr(0, 1));
    return 1;
  }

  std::vector<ScriptToken> tokens_;
  std::size_t line_ = 0;
  bool spaced_ = false;
  int brackets_ = 0;
};

}  // namespace

std::vector<ScriptToken> script_tokens(std::string_view text) {
  return Scanner().scan(text);
}

}  // namespace tabopt::reading
