#pragma once

#include <cstddef>

/// The largest input that the readers accept.
namespace tabopt::limits {

inline constexpr std::size_t file_bytes = std::size_t{1} << 20;
inline constexpr std::size_t stages = 64;
inline constexpr std::size_t digits = 1200;        ///< Of one number as written.
inline constexpr int exponent = 1200;              ///< After `e` or `^`, in absolute value.
inline constexpr std::size_t value_digits = 5000;  ///< Of any numerator or denominator within an expression.
inline constexpr std::size_t expression_length = 8192;  ///< In bytes, with variables substituted.
inline constexpr int nesting = 64;                      ///< Of parentheses, and of JSON arrays and objects.

}  // namespace tabopt::limits
