#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace tabopt {

/// What an expression may call, in lower case. MATLAB and SymPy spell them all alike.
inline constexpr auto functions = std::to_array<std::string_view>(
    {"sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"});

inline bool is_function(std::string_view name) {
  return std::ranges::count(functions, name) > 0;
}

}  // namespace tabopt
