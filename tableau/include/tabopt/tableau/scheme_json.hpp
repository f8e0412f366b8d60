#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

inline constexpr std::string_view scheme_format = "tabopt-scheme/1";
/// For a pair with its own parachute, whose lambda a reader of format 1 would take for that of a blend.
inline constexpr std::string_view scheme_format_2 = "tabopt-scheme/2";

/// Reads the JSON scheme format from UTF-8 text. Throws InputError with the place and the cause.
Scheme scheme_from_json(std::string_view text, std::vector<std::string>& warnings);

/// Writes full matrices of strings, one row a line, and every extra key.
std::string scheme_to_json(const Scheme& scheme);

/// `text` as a JSON string, quotes included.
std::string json_string(std::string_view text);

}  // namespace tabopt
