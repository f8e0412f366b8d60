#pragma once

#include <algorithm>
#include <cctype>
#include <string>
#include <string_view>

namespace tabopt::detail {

/// `text` as one word of a shell command, in quotes unless it is a plain name or path.
inline std::string shell_word(std::string_view text) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("-_./").find(c) != std::string_view::npos;
  };
  if (std::ranges::all_of(text, plain)) return std::string(text);
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? std::string_view("'\\''") : std::string_view(&c, 1);
  return quoted + "'";
}

}  // namespace tabopt::detail
