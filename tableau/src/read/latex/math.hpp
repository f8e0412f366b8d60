#pragma once

#include <string>

#include "read/latex/source.hpp"

namespace tabopt::reading {

/// Turns LaTeX mathematics into the notation of notation.hpp, token by token. Commands that only affect
/// the looks are dropped. Unknown ones stay, so that an entry which holds one is refused.
class LatexMath {
 public:
  explicit LatexMath(LatexSource& source) : source_(source) {}

  /// Translates a token, and takes its arguments from the source.
  void add(const LatexToken& token);

  [[nodiscard]] bool blank() const { return text_.find_first_not_of(' ') == std::string::npos; }
  /// The text so far, which is then forgotten.
  std::string take();

 private:
  std::string translated(const LatexTokens& tokens);
  bool add_command(std::string_view name);
  void add_group(const LatexTokens& tokens);
  void add_fraction(const LatexTokens& top, const LatexTokens& bottom);
  void add_script(char mark);
  bool skip_decoration(std::string_view name);

  LatexSource& source_;
  std::string text_;
  int depth_ = 0;
};

}  // namespace tabopt::reading
