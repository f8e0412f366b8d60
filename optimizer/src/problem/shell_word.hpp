#pragma once

#include <algorithm>
#include <cctype>
#include <string>
#include <string_view>

namespace tabopt::optimizer {

/// `text` as one word of a shell command, in quotes unless it is a plain name or path.
inline std::string shell_word(const std::string& text) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("-_./").find(c) != std::string_view::npos;
  };
  if (std::ranges::all_of(text, plain)) return text;
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? std::string_view("'\\''") : std::string_view(&c, 1);
  return quoted + "'";
}

}  // namespace tabopt::optimizer
