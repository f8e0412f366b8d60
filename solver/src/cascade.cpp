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
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : poison) simdlen(32)
  for (std::size_t i = 0; i < count; ++i) {
    const double value = values[i];
    low = smaller(low, value);
    high = larger(high, value);
    poison += 0 * value;
  }
  return {low + poison, high + poison};
}

/// How many stages, from the first on, come out the same in both levels. An update is not a stage.
std::size_t shared_stages(const CascadeLevel& above, const CascadeLevel& below) {
  if (!below.reuse_stages || above.model != below.model) return 0;
  const auto same_row = [](const Matrix<double>& a, const Matrix<double>& b, std::size_t row) {
    return std::equal(a.row(row).begin(), a.row(row).begin() + row + 1, b.row(row).begin());
  };
  std::size_t row = 1;
  while (row + 1 < std::min(above.form.rows(), below.form.rows()) &&
         same_row(above.form.explicit_a, below.form.explicit_a, row) &&
         same_row(above.form.implicit_a, below.form.implicit_a, row)) {
    ++row;
  }
  return row - 1;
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
    : levels_(std::move(levels)),
      counts_(levels_.size()),
      shared_(levels_.size() + 1),
      stepper_(size, threads) {
  if (levels_.empty()) {
    throw std::invalid_argument("a cascade needs at least one level");
  }
  for (const CascadeLevel& level : levels_) {
    if (level.model == nullptr) {
      throw std::invalid_argument("every level of a cascade needs a model");
    }
    stepper_.reserve(level.form);
  }
  for (std::size_t level = 1; level < levels_.size(); ++level) {
    shared_[level] = shared_stages(levels_[level - 1], levels_[level]);
    stepper_.reserve(levels_[level - 1].form, shared_[level]);
  }
}

std::size_t Cascade::advance(State& w, double dt, Detector& detector, std::size_t first_level) {
  const std::size_t parachute = levels_.size() - 1;
  first_level = std::min(first_level, parachute);
  for (std::size_t level = first_level;; ++level) {
    const StageReuse reuse{.keep = shared_[level + 1], .known = level > first_level ? shared_[level] : 0};
    State& candidate = stepper_.step(*levels_[level].model, levels_[level].form, dt, w, reuse);
    const bool as_it_is = detector.accepts(w, candidate) || level == parachute;
    if (as_it_is || (detector.repair(candidate) && detector.accepts(w, candidate))) {
      last_was_repaired_ = !as_it_is;
      repairs_ += last_was_repaired_ ? 1 : 0;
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
  repairs_ -= last_was_repaired_ ? 1 : 0;
}

}  // namespace tabopt
