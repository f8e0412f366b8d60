#pragma once

#include <string_view>

#include "characters.hpp"

// What the readers and the writers both know of a scheme's keys.
namespace tabopt {

inline constexpr std::string_view probed_key = "probed";
inline constexpr std::string_view probed_precision = "double";

/// Whether the key's value is words, and no number.
inline bool is_word_key(std::string_view key) {
  return is_one_of(key, {"name", "source", "stability", "parachute", probed_key});
}

}  // namespace tabopt
