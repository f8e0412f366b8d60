#include "read/script/tokens.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/names.hpp"
#include "read/notation.hpp"
#include "read/script/preprocessor.hpp"

namespace tabopt::reading {
namespace {

using Kind = ScriptToken::Kind;
constexpr std::size_t npos = std::string_view::npos;

/// Fortran 77 marks comments in the first column, and continued lines in the sixth.
bool is_fixed_form(const std::vector<std::string_view>& lines) {
  return std::ranges::all_of(lines,
                             [](std::string_view line) {
                               return line.empty() || is_one_of(line[0], "cC*!#0123456789 \t");
                             }) &&
         std::ranges::any_of(lines, [](std::string_view line) { return line.starts_with("      "); });
}

class Scanner {
 public:
  explicit Scanner(const Dialect& dialect) : dialect_(dialect), source_{dialect}, tokens_(source_.tokens) {}

  Source scan(std::string_view text) {
    const std::vector<std::string_view> lines = split(text, '\n');
    const bool fixed = dialect_.is(Language::fortran) && is_fixed_form(lines);
    while (line_ < lines.size()) {
      std::string_view line = lines[line_++];
      if (closer_.empty() && scan_directive(lines)) continue;
      if (preprocessor_.skips()) continue;
      if (!continued_) indent_ = skip_while(line, 0, is_blank);
      if (fixed && is_one_of(character_at(line, 0), "cC*")) {
        comment(line.substr(1));
        continue;
      }
      if (fixed && line.starts_with("     ") && is_one_of(character_at(line, 5), "&$*+.123456789")) {
        if (!tokens_.empty() && tokens_.back().kind == Kind::line_end) tokens_.pop_back();
        line.remove_prefix(6);
      }
      if (trimmed(line).empty()) continue;
      if (continued_ && trimmed(line).starts_with('&')) line = trimmed(line).substr(1);
      const bool was_continued = std::exchange(continued_, false);
      const std::size_t before = tokens_.size();
      scan_line(line);
      continued_ = continued_ || (was_continued && tokens_.size() == before);
      if (!continued_ && !tokens_.empty() && tokens_.back().kind != Kind::line_end) add(Kind::line_end, "");
    }
    add(Kind::end, "");
    pair_brackets();
    mark_types(source_);
    choose_first_index(text);
    return std::move(source_);
  }

 private:
  void add(Kind kind, std::string_view text) {
    tokens_.push_back({kind, std::string(text), line_, indent_, std::exchange(spaced_, false)});
    number_goes_on_ = false;
    const bool starts = tokens_.size() == 1 || tokens_[tokens_.size() - 2].kind == Kind::line_end;
    if (starts) in_data_ = dialect_.is(Language::fortran) && text == "data";
  }

  void comment(std::string_view text) { source_.comments.push_back({line_, std::string(text)}); }

  [[nodiscard]] bool after_value() const { return !tokens_.empty() && tokens_.back().ends_value(); }

  /// Outside C, "1 // 3" is a fraction, and "1 // one third" a number and a comment.
  [[nodiscard]] bool starts_comment(std::string_view rest) const {
    if (is_one_of(rest[0], dialect_.line_comments)) return true;
    if (!rest.starts_with("//") || dialect_.is(Language::python) || dialect_.is(Language::mathematica))
      return false;
    if (dialect_.has(Dialect::has_braces) || !after_value() || tokens_.back().line != line_)
      return !dialect_.is(Language::julia) || !after_value();
    const ScriptToken& last = tokens_.back();
    const bool word = is_letter(character_at(trimmed(rest.substr(2)), 0));
    return !dialect_.is(Language::julia) && word && spaced_ &&
           (last.is_any({"]", "}"}) || (last.kind == Kind::number && has(last.text, ".")));
  }

  void scan_line(std::string_view rest) {
    spaced_ = true;
    while (!rest.empty()) {
      if (!closer_.empty()) {
        rest.remove_prefix(scan_comment(rest));
      } else if (is_blank(rest[0]) || rest[0] == '`') {
        spaced_ = true;
        rest.remove_prefix(1);
      } else if (const std::size_t length = open_comment(rest); length > 0) {
        rest.remove_prefix(length);
      } else if (starts_comment(rest)) {
        return comment(rest.substr(rest[0] == '/' ? 2 : 1));
      } else if (ends_continued(rest)) {
        continued_ = true;
        number_goes_on_ =
            rest[0] == '\\' && !spaced_ && !tokens_.empty() && tokens_.back().kind == Kind::number;
        return;
      } else if (const std::optional<std::string> expansion = preprocessor_.expand(rest)) {
        scan_expansion(*expansion);
      } else {
        rest.remove_prefix(scan_token(rest));
      }
    }
  }

  void scan_expansion(std::string_view text) {
    expanded_ += text.size() + 1;
    if (++expanding_ > limits::nesting || expanded_ > limits::file_bytes)
      throw InputError(line_place(line_), "the macros here expand without end");
    scan_line(text);
    --expanding_;
  }

  /// Passes over the open comment, up to its end or to one within it.
  std::size_t scan_comment(std::string_view rest) {
    const std::size_t close = closer_ == "%}" && trimmed(rest) != closer_ ? npos : rest.find(closer_);
    const bool nests = is_one_of(opener_, {"#=", "(*"}) || (opener_ == "%{" && trimmed(rest) == opener_);
    if (const std::size_t open = rest.find(opener_); nests && open < close)
      return ++inner_comments_, open + 2;
    comment(rest.substr(0, close));
    if (close == npos) return rest.size();
    spaced_ = true;
    if (inner_comments_ > 0) return --inner_comments_, close + 2;
    return close + std::exchange(closer_, "").size();
  }

  [[nodiscard]] bool ends_continued(std::string_view rest) const {
    if (rest.starts_with("...")) return dialect_.is(Language::matlab);
    if (!is_one_of(rest[0], "&\\")) return false;
    const std::string_view tail = rest.substr(skip_while(rest, 1, is_blank));
    return tail.empty() || tail[0] == '!';
  }

  /// A long string counts as a comment, and leaves an empty string where a statement needs it.
  std::size_t open_comment(std::string_view rest) {
    const std::array<std::pair<std::string_view, std::string_view>, 7> marks = {
        {{dialect_.comment_open, dialect_.comment_close},
         {"/*", "*/"},
         {R"(""")", R"(""")"},
         {"'''", "'''"},
         {"R\"(", ")\""},
         {"%{", "%}"},
         {"#{", "#}"}}};
    for (const auto& [open, close] : marks) {
      if (open.empty() || !rest.starts_with(open) || (open[1] == '{' && trimmed(rest) != open)) continue;
      if (open == "'''" && !dialect_.is(Language::python)) continue;
      if (has_any_of(open, "\"'") && !tokens_.empty() && tokens_.back().kind != Kind::line_end)
        add(Kind::text, "");
      opener_ = open;
      closer_ = close;
      return open.size();
    }
    return 0;
  }

  /// Reads the current line if it is a directive. "#define NAME value" becomes an assignment.
  bool scan_directive(const std::vector<std::string_view>& lines) {
    std::string text(trimmed(lines[line_ - 1]));
    const bool spaced = dialect_.is(Language::c);  // Elsewhere "# if" starts a comment.
    if (!text.starts_with('#') || (!dialect_.has(Dialect::has_braces) && !dialect_.is(Language::fortran)) ||
        (!spaced && !is_letter(character_at(text, 1))))
      return false;
    while (text.ends_with('\\') && line_ < lines.size())
      text.replace(text.size() - 1, 1, " ").append(trimmed(lines[line_++]));
    const std::string_view directive = trimmed(std::string_view(text).substr(1));
    const std::string_view word = directive.substr(0, skip_while(directive, 0, is_letter));
    std::string_view rest = trimmed(directive.substr(word.size()));
    const auto next = std::find_if(lines.begin() + line_, lines.end(),
                                   [](std::string_view line) { return !trimmed(line).empty(); });
    for (const std::string_view mark : preprocessor_.follow(word, rest, next == lines.end() ? "" : *next))
      add(Kind::name, mark);
    if (preprocessor_.skips()) return true;
    const std::size_t end = skip_while(rest, 0, is_name_character);
    if (word == "define" && end > 0 && end < rest.size() && rest[end] != '(') {
      const std::string_view body = trimmed(rest.substr(end));
      if (skip_while(body, 0, is_name_character) == body.size())
        aliases_[std::string(rest.substr(0, end))] = body;
      add(Kind::name, "#define");
      scan_name(rest.substr(0, end));
      add(Kind::symbol, "=");
      scan_line(body);
    } else {
      scan_line(rest.substr(std::min(rest.find("/*"), rest.size())));
    }
    if (!continued_ && !tokens_.empty() && tokens_.back().kind != Kind::line_end) add(Kind::line_end, "");
    return true;
  }

  std::size_t scan_text(std::string_view rest) {
    std::string text;
    std::size_t at = 1;
    const bool escapes = rest[0] == '"' || dialect_.is(Language::python);
    for (; at < rest.size(); ++at) {
      if (rest[at] == rest[0] && character_at(rest, ++at) != rest[0]) break;
      if (escapes && rest[at] == '\\' && at + 1 < rest.size()) ++at;
      text += rest[at];
    }
    // Julia's strings may run over several lines.
    if (dialect_.is(Language::julia) && rest[0] == '"' && at >= rest.size() &&
        (rest.size() == 1 || rest.back() != '"'))
      opener_ = closer_ = "\"";
    // A key, as in methods["rk4"], is a field.
    const std::size_t n = tokens_.size();
    if (n > 1 && tokens_[n - 1].is("[") && !tokens_[n - 1].spaced && tokens_[n - 2].is_name() &&
        character_at(rest, at) == ']' && decimal_length(text) == 0) {
      tokens_.back().text = ".";
      add(Kind::name, text);
      return at + 1;
    }
    add(Kind::text, text);
    return std::min(at, rest.size());
  }

  std::size_t scan_name(std::string_view rest) {
    constexpr std::string_view root = "√";
    std::size_t length =
        skip_while(rest, 0, [](char c) { return is_name_character(c) || is_beyond_ascii(c); });
    const std::string_view letters = rest.substr(0, length);
    length = rest.starts_with(root) ? root.size() : std::min({length, letters.find(root), letters.find("÷")});
    std::string name = spelled_out(rest.substr(0, length));
    std::erase(name, ' ');
    if (dialect_.is(Language::fortran)) name = lower_case(name);
    // Lists of entries mark the embedded weights as b*[1].
    const std::string_view next = rest.substr(length);
    if (name == "b" && (dialect_.is(Language::list) || dialect_.is(Language::maple)) &&
        (next.starts_with("*[") || next.starts_with("*`[") || next.starts_with("^["))) {
      name += next[0] == '*' ? "star" : "hat";
      length += next[1] == '`' ? 2 : 1;
    }
    // a_{2,1} is a_2_1.
    if (const std::size_t close = next.substr(0, 10).find('}');
        name.ends_with('_') && next.starts_with('{') && close != npos) {
      for (const char c : next.substr(1, close - 1)) name.append(is_blank(c) ? 0 : 1, c == ',' ? '_' : c);
      length += close + 1;
    }
    // from fractions import Fraction as Fr
    if (const std::size_t n = tokens_.size();
        n > 1 && tokens_[n - 1].text == "as" &&
        is_one_of(tokens_[n - 2].text, {"Fraction", "Rational", "sqrt"}))
      aliases_[name] = tokens_[n - 2].text;
    if (aliases_.contains(name) && next.starts_with('(')) name = aliases_[name];
    // "explicit A" is one name.
    if (!tokens_.empty() && tokens_.back().is_name() && role_of_word(tokens_.back().text) != Role::unknown &&
        array_name(name)) {
      tokens_.back().text += "_" + name;
    } else {
      add(Kind::name, name);
    }
    if (!dialect_.has(Dialect::has_braces)) return length;
    tokens_.back().suffix = rest.substr(length, template_length(rest.substr(length)));
    return length + tokens_.back().suffix.size();
  }

  /// The length of "<double, 4>".
  static std::size_t template_length(std::string_view rest) {
    constexpr std::size_t longest = 160;
    int depth = 0;
    for (std::size_t at = 0;
         at < std::min(rest.size(), longest) && rest[0] == '<' && character_at(rest, 1) != '<'; ++at) {
      if (!is_name_character(rest[at]) && !is_one_of(rest[at], "<>:, *+-")) break;
      depth += rest[at] == '<' ? 1 : rest[at] == '>' ? -1 : 0;
      if (depth == 0) return at + 1;
    }
    return 0;
  }

  std::size_t scan_number(std::string_view rest) {
    std::size_t length = decimal_length(rest);
    if (rest[length - 1] == '.' && character_at(rest, length) == '.') --length;
    std::string text(rest.substr(0, length));
    const bool kinds = dialect_.is(Language::fortran) || dialect_.is(Language::matlab);
    while (!kinds && character_at(rest, length) == '_' && is_digit(character_at(rest, length + 1))) {
      const std::size_t group = decimal_length(rest.substr(length + 1));
      text += rest.substr(length + 1, group);
      length += 1 + group;
    }
    const auto in_precision = [](char c) { return is_digit(c) || is_one_of(c, "`."); };
    if (character_at(rest, length) == '`') length = skip_while(rest, length, in_precision);
    const char letter = character_at(rest, length);
    const bool other_precision = dialect_.is(Language::julia)
                                     ? letter == 'f'
                                     : dialect_.is(Language::fortran) && is_one_of(letter, "qQ");
    const std::size_t mark = length + (other_precision ? 1 : 2);
    const std::size_t digits = mark + (character_at(rest, mark) == '-' ? 1 : 0);
    if ((other_precision || rest.substr(length).starts_with("*^")) && is_digit(character_at(rest, digits))) {
      length = skip_while(rest, digits, is_digit);
      text += "e" + std::string(rest.substr(mark, length - mark));
    }
    if (number_goes_on_) {
      text.insert(0, tokens_.back().text);
      tokens_.pop_back();
    }
    add(Kind::number, text);
    const std::size_t end = skip_while(rest, length, is_name_character);
    const std::string_view suffix = rest.substr(length, end - length);
    const bool typed = dialect_.has(Dialect::has_braces) &&
                       (has_only(suffix, "fFlLqQuU") || is_one_of(suffix, {"f64", "f32"}));
    const bool suffixed = typed || suffix.starts_with('_');
    if (suffixed) tokens_.back().suffix = suffix.substr(typed ? 0 : 1);
    if (other_precision && length > digits) tokens_.back().suffix = letter;
    if (dialect_.is(Language::fortran)) tokens_.back().suffix = lower_case(tokens_.back().suffix);
    return suffixed ? end : length;
  }

  /// Maple's <a, b | c, d>, and the slashes of Fortran's DATA.
  bool scan_other_bracket(char c) {
    const bool opens = dialect_.is(Language::maple) && c == '<' && !after_value();
    if (opens || (in_data_ && c == '/' && angles_ == 0)) {
      if (in_data_) add(Kind::symbol, "=");
      add(Kind::symbol, "[");
      ++angles_;
    } else if (angles_ > 0 && c == (in_data_ ? '/' : '>')) {
      add(Kind::symbol, "]");
      --angles_;
    } else if (angles_ > 0 && c == (in_data_ ? '*' : ',')) {
      add(Kind::symbol, in_data_ ? "repeat" : ";");
    } else {
      return false;
    }
    return true;
  }

  /// The length of a sign such as .= or //=, which is added without its point; 0 if there is none.
  std::size_t scan_compound_sign(std::string_view rest) {
    const std::size_t point = rest[0] == '.' ? 1 : 0;
    for (const std::string_view sign : {"=", "+=", "-=", "*=", "/=", "^=", "**=", "//=", "÷=", "%=", "@=",
                                        "\\=", "&=", "|=", "<<=", ">>="}) {
      if (!rest.substr(point).starts_with(sign) || character_at(rest, point + sign.size()) == '=' ||
          (sign == "=" && point == 0))
        continue;
      // Fortran's /= compares.
      add(Kind::symbol, sign == "**="                                    ? "^="
                        : sign == "/=" && dialect_.is(Language::fortran) ? "!="
                        : sign == "^=" && dialect_.has(Dialect::has_xor) ? "xor="
                                                                         : sign);
      tokens_.back().suffix = rest.substr(0, point);
      return point + sign.size();
    }
    return 0;
  }

  std::size_t scan_token(std::string_view rest) {
    // A template's parameters say nothing about the values.
    if (in_template_ > 0 || (rest[0] == '<' && !tokens_.empty() && tokens_.back().text == "template")) {
      in_template_ += rest[0] == '<' ? 1 : rest[0] == '>' ? -1 : rest[0] == ';' ? -in_template_ : 0;
      return 1;
    }
    if (decimal_length(rest) > 0) return scan_number(rest);
    if (const std::size_t length = scan_compound_sign(rest); length > 0) return length;
    if (constexpr std::string_view sign = "÷"; rest.starts_with(sign))
      return add(Kind::symbol, sign), sign.size();
    if (is_name_character(rest[0]) || is_beyond_ascii(rest[0])) return scan_name(rest);
    const bool transpose = dialect_.has(Dialect::transposes) && after_value() && !spaced_;
    if (rest[0] == '"' || (rest[0] == '\'' && !transpose)) return scan_text(rest);
    if (const std::size_t close = rest.substr(0, 24).find(']'); rest.starts_with("\\[") && close != npos) {
      add(Kind::name, lower_case(rest.substr(2, close - 2)));  // Mathematica's \[Gamma]
      return close + 1;
    }
    if (scan_other_bracket(rest[0]) || rest.starts_with(".//")) return 1;
    const bool fortran = dialect_.is(Language::fortran);
    const bool braces = dialect_.has(Dialect::has_braces);
    const std::string_view pair = rest.substr(0, rest[0] == ':' && dialect_.is(Language::python) ? 1 : 2);
    const std::string_view plain = pair == "**"                                    ? "^"
                                   : is_one_of(pair, {":=", ".'", ".+", ".-"})     ? pair.substr(1)
                                   : braces && is_one_of(pair, {"->", "::"})       ? "."
                                   : pair == "<|"                                  ? "{"
                                   : pair == "|>" && !dialect_.is(Language::julia) ? "}"
                                   : fortran && pair == "(/"                       ? "["
                                   : fortran && pair == "/)"                       ? "]"
                                                                                   : pair;
    const bool logical = is_one_of(pair, {"&&", "||"}) && (braces || dialect_.has(Dialect::typed));
    if (plain != pair || logical || (braces && is_one_of(pair, {"++", "--"})) ||
        is_one_of(pair, {".*", "./", ".^", "==", "<=", ">=", "~=", "!=", "//", "::", "=>", "->", "<<"})) {
      add(Kind::symbol, plain);
      return 2;
    }
    if (rest[0] == '^' && dialect_.has(Dialect::has_xor)) return add(Kind::symbol, "xor"), 1;
    const bool ends_maple = dialect_.is(Language::maple) && rest[0] == ':';
    add(Kind::symbol, fortran && rest[0] == '%' ? "." : ends_maple ? ";" : rest.substr(0, 1));
    return 1;
  }

  /// A bracket of prose may lack its partner, which must not spoil those around it.
  void pair_brackets() {
    std::array<std::vector<std::size_t>, 3> open;
    std::size_t numbers = 0;
    for (std::size_t i = 0; i < tokens_.size(); ++i) {
      ScriptToken& token = tokens_[i];
      token.numbers_before = numbers;
      numbers += token.kind == Kind::number ? 1 : 0;
      if (!token.opens() && !token.closes()) continue;
      std::vector<std::size_t>& alike = open[std::string_view("([{)]}").find(token.text[0]) % 3];
      if (token.opens()) alike.push_back(i);
      if (token.opens() || alike.empty()) continue;
      token.partner = alike.back();
      tokens_[alike.back()].partner = i;
      for (std::vector<std::size_t>& others : open) {
        while (!others.empty() && others.back() >= token.partner) others.pop_back();
      }
    }
  }

  /// Where the language leaves it open, a subscript 0 of one of the arrays decides.
  void choose_first_index(std::string_view text) {
    source_.first_index = dialect_.first_index == Dialect::either ? 1 : dialect_.first_index;
    if (dialect_.first_index != Dialect::either || (dialect_.is(Language::matlab) && has(text, "zeros(")))
      return;
    const bool braces = dialect_.has(Dialect::has_braces);
    for (std::size_t i = 1; i + 1 < tokens_.size(); ++i) {
      const bool subscripted = tokens_[i - 1].is_name() && tokens_[i].is_any({"(", "["});
      bool zero = braces &&
                  (tokens_[i].is_any({"{", "<<"}) || (tokens_[i].is("[") && tokens_[i - 1].is("="))) &&
                  tokens_[i + 1].kind == Kind::number;
      zero = zero || (braces && tokens_[i].is("[") && tokens_[i + 1].text == "0");
      // Two subscripts take at most this many tokens.
      constexpr std::size_t reach = 8;
      for (std::size_t k = i;
           subscripted && k < i + reach && source_[k + 1].kind != Kind::line_end && !source_[k].is("=");
           ++k) {
        const bool is_zero = source_[k].is_any({"(", "[", ","}) && source_[k + 1].text == "0" &&
                             source_[k + 2].is_any({")", "]", ",", ":"});
        const bool target =
            source_[source_.after(i)].is_any({"=", "[", ","}) || dialect_.is(Language::fortran);
        zero = zero || (is_zero && target && split_stem(tokens_[i - 1].text, true));
      }
      if (zero) source_.first_index = 0;
      if (zero) return;
    }
  }

  const Dialect& dialect_;
  Source source_;
  std::vector<ScriptToken>& tokens_;
  std::size_t line_ = 0;
  std::size_t indent_ = 0;
  std::string_view opener_;  ///< Of the open comment.
  std::string_view closer_;
  int inner_comments_ = 0;
  Preprocessor preprocessor_;
  int expanding_ = 0;
  std::size_t expanded_ = 0;  ///< The characters that macros have made.
  bool spaced_ = false;
  bool continued_ = false;
  bool in_data_ = false;
  int angles_ = 0;
  int in_template_ = 0;
  bool number_goes_on_ = false;  ///< Maple breaks long numbers with a backslash.
  std::map<std::string, std::string> aliases_;
};

}  // namespace

bool ScriptToken::is_any(std::initializer_list<std::string_view> symbols) const {
  return kind == Kind::symbol && is_one_of(text, symbols);
}

std::size_t Source::find(Span span, std::initializer_list<std::string_view> symbols) const {
  std::size_t i = span.begin;
  while (i < span.end && !tokens[i].is_any(symbols)) i = after(i);
  return std::min(i, span.end);
}

std::size_t Source::find_assignment(Span span) const {
  std::size_t i = span.begin;
  while (i < span.end && !tokens[i].assigns()) i = after(i);
  return std::min(i, span.end);
}

bool Source::mentions(Span span, std::initializer_list<std::string_view> names) const {
  return !span.empty() && std::any_of(&(*this)[span.begin], &(*this)[span.end], [&](const ScriptToken& t) {
    return t.kind != Kind::text && is_one_of(t.text, names);
  });
}

Span Source::trimmed(Span span) const {
  while (!span.empty() && tokens[span.begin].kind == Kind::line_end) ++span.begin;
  while (!span.empty() && tokens[span.end - 1].kind == Kind::line_end) --span.end;
  return span;
}

std::vector<Span> Source::split(Span span, std::string_view separator) const {
  std::vector<Span> pieces;
  for (std::size_t end = 0; span.begin <= span.end; span.begin = end + 1) {
    end = find(span, {separator});
    pieces.push_back(trimmed({span.begin, end}));
  }
  return pieces;
}

Source tokenize(std::string_view text, const Dialect& dialect) {
  return Scanner(dialect).scan(text);
}

}  // namespace tabopt::reading
