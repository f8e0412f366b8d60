#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>

#include "kernel.hpp"

// log1p and expm1 without branches or tables, so that loops over cells vectorise. The C library's versions do
// not vectorise portably. Both are good to a few units in the last place.

namespace tabopt::euler::elementary {

template <std::size_t Exponent>
TABOPT_INLINE double power(double x) {
  if constexpr (Exponent == 1) {
    return x;
  } else {
    return power<Exponent / 2>(x * x);
  }
}

/// Estrin's scheme for sum_k c[First + k] x^k.
template <std::size_t First, std::size_t Count, std::size_t Size>
TABOPT_INLINE double polynomial(const std::array<double, Size>& c, double x) {
  if constexpr (Count == 1) {
    return std::get<First>(c);
  } else {
    constexpr std::size_t half = std::bit_ceil(Count) / 2;
    return polynomial<First, half>(c, x) + power<half>(x) * polynomial<First + half, Count - half>(c, x);
  }
}

inline constexpr std::array atanh_series{2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9, 2.0 / 11,
                                         2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
inline constexpr std::array exp_series{1.0 / 2,       1.0 / 6,        1.0 / 24,        1.0 / 120,
                                       1.0 / 720,     1.0 / 5040,     1.0 / 40320,     1.0 / 362880,
                                       1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
inline constexpr unsigned mantissa_bits = 52;
inline constexpr std::uint64_t exponent_bias = 1023;

/// log(1 + z), and NaN unless z > -1. With 1 + z = 2^k (1 + f) and 1 + f within a factor sqrt(2) of 1, it is
/// k log 2 + 2 atanh(f / (2 + f)).
TABOPT_INLINE double log1p(double z) {
  constexpr auto offset =
      std::bit_cast<std::uint64_t>(1.0) - std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr double integer_shift = 0x1p52;
  const std::uint64_t biased = (std::bit_cast<std::uint64_t>(1 + z) + offset) >> mantissa_bits;
  const double k = std::bit_cast<double>(biased | std::bit_cast<std::uint64_t>(integer_shift)) -
                   (integer_shift + exponent_bias);
  const auto scale = std::bit_cast<double>((2 * exponent_bias - biased) << mantissa_bits);
  const double f = z * scale + (scale - 1);
  const double s = f / (2 + f);
  const double result =
      k * std::numbers::ln2 + s * (2 + s * s * polynomial<0, atanh_series.size()>(atanh_series, s * s));
  return z > -1 ? result : std::numeric_limits<double>::quiet_NaN();
}

/// exp(x) - 1 = 2^k (exp(r) - 1) + (2^k - 1) with x = k log 2 + r, for |x| < 700.
TABOPT_INLINE double expm1(double x) {
  constexpr double rounding_shift = 0x1.8p52 + exponent_bias;
  const double shifted = x * std::numbers::log2e + rounding_shift;
  const double r = x - (shifted - rounding_shift) * std::numbers::ln2;
  const auto scale = std::bit_cast<double>(std::bit_cast<std::uint64_t>(shifted) << mantissa_bits);
  return scale * (r + r * r * polynomial<0, exp_series.size()>(exp_series, r)) + (scale - 1);
}

}  // namespace tabopt::euler::elementary
