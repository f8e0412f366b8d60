#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "read/array.hpp"
#include "read/script/dialect.hpp"

namespace tabopt::reading {

struct ScriptToken {
  enum class Kind : std::uint8_t { number, name, text, symbol, line_end, end };

  Kind kind = Kind::end;
  std::string text;
  std::size_t line = 0;
  std::size_t indent = 0;   ///< Of its line.
  bool spaced = false;      ///< A blank stands before it, which in brackets can separate entries.
  std::size_t partner = 0;  ///< Of a bracket: the index of the other one, if there is one.
  std::size_t numbers_before = 0;
  /// The type of a number or the arguments of a template, as written; "." for the sign of Julia's .= and ./=
  std::string suffix{};
  NumberType type = NumberType::unknown;  ///< Of a number, or the one that a name stands for.

  [[nodiscard]] bool is(std::string_view symbol) const { return kind == Kind::symbol && text == symbol; }
  [[nodiscard]] bool is_any(std::initializer_list<std::string_view> symbols) const;
  [[nodiscard]] bool opens() const { return is_any({"(", "[", "{"}); }
  [[nodiscard]] bool closes() const { return is_any({")", "]", "}"}); }
  [[nodiscard]] bool is_name() const { return kind == Kind::name; }
  /// = and all its compounds, such as += and ^=
  [[nodiscard]] bool assigns() const {
    return kind == Kind::symbol && text.ends_with('=') && !is_any({"==", "<=", ">=", "!=", "~="});
  }
  [[nodiscard]] bool ends_value() const {
    return kind == Kind::number || is_name() || kind == Kind::text || closes() || is("'");
  }
};

/// The tokens from `begin` up to `end`.
struct Span {
  std::size_t begin = 0;
  std::size_t end = 0;

  [[nodiscard]] bool empty() const { return begin >= end; }
  [[nodiscard]] std::size_t size() const { return end - begin; }
};

/// A source file in the spelling that all dialects share: continued lines are joined, every field follows a
/// point, powers are ^, and assignments are =.
struct Source {
  struct Comment {
    std::size_t line;
    std::string text;
  };

  const Dialect& dialect;
  std::vector<ScriptToken> tokens{};  ///< The last is of kind `end`.
  std::vector<Comment> comments{};    ///< One for each line.
  int first_index = 1;

  const ScriptToken& operator[](std::size_t i) const { return tokens[std::min(i, tokens.size() - 1)]; }
  /// The index after token i, and after all within it if it opens a bracket.
  [[nodiscard]] std::size_t after(std::size_t i) const { return std::max(i, (*this)[i].partner) + 1; }
  [[nodiscard]] Span inside(std::size_t open) const {
    return {open + 1, std::max(open + 1, tokens[open].partner)};
  }
  /// The first of these symbols outside brackets, or the end.
  [[nodiscard]] std::size_t find(Span span, std::initializer_list<std::string_view> symbols) const;
  [[nodiscard]] std::size_t find_assignment(Span span) const;
  /// The first type that is named.
  [[nodiscard]] NumberType type_in(Span span) const;
  [[nodiscard]] bool mentions(Span span, std::initializer_list<std::string_view> names) const;
  /// The pieces between such symbols, without line ends around them.
  [[nodiscard]] std::vector<Span> split(Span span, std::string_view separator) const;
  [[nodiscard]] Span trimmed(Span span) const;
  [[nodiscard]] bool has_numbers(Span span) const {
    return (*this)[span.end].numbers_before > (*this)[span.begin].numbers_before;
  }
};

Source tokenize(std::string_view text, const Dialect& dialect);

/// Sets the `type` of each token.
void mark_types(Source& source);

}  // namespace tabopt::reading
