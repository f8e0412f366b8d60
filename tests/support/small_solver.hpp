#pragma once

#include <string>

#include "support/support.hpp"

namespace tabopt::testing {

/// Writes a user's program and returns its command, without arguments. It takes SCHEME STEPS START [FROM TO],
/// with an explicit method as bare numbers, and solves x' = y, y' = -sin x + t / 10 up to time 4. A start is
/// a file with x and y, or a number n for x = 1 + n / 10 and y = 0. `change` is awk code that runs before the
/// steps, and may set `steps`, `x`, `from`, `to` or `format`.
inline std::string write_pendulum_program(const TemporaryFolder& folder, const std::string& change = "") {
  return "awk -f '" + folder.write("pendulum.awk", R"(BEGIN {
  getline s < ARGV[1]
  for (i = 1; i <= s + 2; ++i) { getline < ARGV[1]; for (j = 1; j <= s; ++j) a[i, j] = $j }
  steps = ARGV[2]; from = ARGC > 4 ? ARGV[4] : 0; to = ARGC > 4 ? ARGV[5] : 4; format = "%.17g %.17g\n"
  if ((getline < ARGV[3]) > 0) { x = $1; y = $2 } else { x = 1 + ARGV[3] / 10; y = 0 }
  )" + change + R"(
  h = (to - from) / steps
  for (n = 0; n < steps; ++n) {
    for (i = 1; i <= s + 1; ++i) {
      u = x; v = y
      for (j = 1; j < i; ++j) { u += h * a[i, j] * p[j]; v += h * a[i, j] * q[j] }
      p[i] = v; q[i] = (from + (n + a[s + 2, i]) * h) / 10 - sin(u)
    }
    x = u; y = v
  }
  printf format, x, y
})") + "'";
}

}  // namespace tabopt::testing
