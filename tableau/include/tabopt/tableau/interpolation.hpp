#pragma once

#include <optional>
#include <span>

namespace tabopt {

/// A value, such as an error, at some amount of work.
struct Sample {
  double work = 0;
  double value = 0;
};

/// The value at `work`, between the two samples around it on logarithmic axes. The samples go from the least
/// work to the most. It never extrapolates, and is empty where it would have to.
std::optional<double> value_at(std::span<const Sample> samples, double work);

}  // namespace tabopt
