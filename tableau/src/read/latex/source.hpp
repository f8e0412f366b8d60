#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt::reading {

/// A character, or a command with its backslash.
struct LatexToken {
  std::string_view text;  ///< Empty at the end of the input. A line end is " ", and a blank line "\par".
  std::size_t line = 0;
};

using LatexTokens = std::vector<LatexToken>;

/// The tokens of a LaTeX text, without comments, and with the text's own macros expanded. The text must
/// outlive it. Throws InputError when macros expand without end.
class LatexSource {
 public:
  explicit LatexSource(std::string_view text);

  LatexToken next();
  /// The next token that is not a blank, which stays in the input.
  std::string_view peek();
  /// One token, or a group without its braces.
  LatexTokens argument();
  /// What stands between `open` and `close`, if that comes next.
  LatexTokens optional_argument(std::string_view open = "[", std::string_view close = "]");
  /// Puts tokens back in front of the input.
  void push(const LatexTokens& tokens);

  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  struct Macro {
    std::size_t parameters = 0;
    LatexTokens body;
  };

  LatexToken take();
  LatexTokens until(std::string_view close);
  void define(std::string_view command);
  void expand(const Macro& macro);

  LatexTokens pending_;  ///< In reverse order.
  std::map<std::string_view, Macro> macros_;
  std::size_t line_ = 1;
  std::size_t moves_left_;
};

std::string text_of(const LatexTokens& tokens);

}  // namespace tabopt::reading
