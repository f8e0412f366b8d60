#pragma once

#include <cmath>
#include <span>

// The libraries share this. It is no part of their interface.

namespace tabopt::analysis {

/// Of one or more values, none of them negative.
inline double geometric_mean(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += std::log(value);
  return std::exp(sum / static_cast<double>(values.size()));
}

}  // namespace tabopt::analysis
