#pragma once

#include <limits>

namespace tabopt::optimizer {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct Interval {
  double lower = -infinity;
  double upper = infinity;
};

}  // namespace tabopt::optimizer
