#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

#include <tabopt/solver/cascade.hpp>

#include "kernel.hpp"

namespace tabopt {
namespace {

TABOPT_KERNEL Extent scan_extent(const double* values, std::size_t count) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  double poison = 0;  // NaN once a value is not finite
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : poison)
  for (std::size_t i = 0; i < count; ++i) {
    const double value = values[i];
    low = smaller(low, value);
    high = larger(high, value);
    poison += 0 * value;
  }
  return {low + poison, high + poison};
}

}  // namespace

Extent extent_of(std::span<const double> values) {
  return scan_extent(values.data(), values.size());
}

bool BoundsDetector::accepts(std::span<const double> /*previous*/, std::span<const double> candidate) {
  seen_ = extent_of(candidate);
  return seen_.min >= bounds_.min && seen_.max <= bounds_.max;
}

Cascade::Cascade(std::vector<CascadeLevel> levels, std::size_t size, int threads)
    : levels_(std::move(levels)), counts_(levels_.size()), stepper_(size, threads) {
  if (levels_.empty()) {
    throw std::invalid_argument("a cascade needs at least one level");
  }
  for (const CascadeLevel& level : levels_) {
    if (level.model == nullptr) {
      throw std::invalid_argument("every level of a cascade needs a model");
    }
    stepper_.reserve(level.form);
  }
}

std::size_t Cascade::advance(State& w, double dt, Detector& detector, std::size_t first_level) {
  const std::size_t parachute = levels_.size() - 1;
  for (std::size_t level = std::min(first_level, parachute);; ++level) {
    State& candidate = stepper_.step(*levels_[level].model, levels_[level].form, dt, w);
    if (detector.accepts(w, candidate) || level == parachute) {
      w.swap(candidate);
      previous_ = &candidate;
      last_level_ = level;
      ++counts_[level];
      return level;
    }
  }
}

void Cascade::undo(State& w) {
  if (previous_ == nullptr) {
    throw std::logic_error("there is no step to take back");
  }
  w.swap(*std::exchange(previous_, nullptr));
  --counts_[last_level_];
}

}  // namespace tabopt
