#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt::reading {

struct ScriptToken {
  enum class Kind : std::uint8_t { number, name, text, symbol, comment, line_end, end };

  Kind kind = Kind::end;
  std::string text;
  std::size_t line = 0;
  bool spaced = false;  ///< A blank stands before it, which in brackets can separate entries.

  [[nodiscard]] bool is(std::string_view symbol) const { return kind == Kind::symbol && text == symbol; }
};

/// The tokens of a MATLAB or Octave script, ending with one of kind `end`. Continued lines are joined.
/// A name includes its fields, as in method.A. Comments within brackets are left out.
std::vector<ScriptToken> script_tokens(std::string_view text);

}  // namespace tabopt::reading
