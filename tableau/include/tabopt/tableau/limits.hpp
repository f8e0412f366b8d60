#pragma once

#include <cstddef>

/// The largest input that the readers accept.
namespace tabopt::limits {

inline constexpr std::size_t file_bytes = std::size_t{1} << 20;
inline constexpr std::size_t lines = 20000;  ///< That are not blank, in any form but JSON.
inline constexpr std::size_t stages = 64;
/// Of one number as written. Files of release 1.1.0 hold numbers of about 3800.
inline constexpr std::size_t digits = 5000;
inline constexpr int exponent = 1200;              ///< After `e` or `^`, in absolute value.
inline constexpr std::size_t value_digits = 5000;  ///< Of any numerator or denominator within an expression.
inline constexpr std::size_t expression_length = 8192;  ///< In bytes, with variables substituted.
inline constexpr int nesting = 64;                      ///< Of parentheses, and of JSON arrays and objects.

inline constexpr std::size_t unknown_keys = 1000;  ///< In one JSON object of a scheme.
inline constexpr std::size_t names = 10000;        ///< Parameters, variables or macros that a file defines.
inline constexpr std::size_t methods = 500;        ///< In one source file.
/// Arithmetic for one file, in operations on short numbers; those on long numbers count as many.
inline constexpr std::size_t work = 600000;

}  // namespace tabopt::limits
