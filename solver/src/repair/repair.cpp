#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include <tabopt/solver/repair.hpp>

#include "kernel.hpp"
#include "repair/hand_over.hpp"

namespace tabopt {
namespace {

/// A repair keeps the sum of its input, whose round-off grows with its size. A candidate that is further out
/// than this many times the range of the bounds has lost too many digits, and has no accuracy to save.
constexpr double most_repairable = 100;

TABOPT_KERNEL double sum_of_jumps(const double* w, std::size_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
  for (std::size_t j = 1; j < count; ++j) sum += std::abs(w[j] - w[j - 1]);
  return sum;
}

}  // namespace

double total_variation(std::span<const double> w, Ends ends) {
  const bool wraps = ends == Ends::periodic && !w.empty();
  return sum_of_jumps(w.data(), w.size()) + (wraps ? std::abs(w.front() - w.back()) : 0);
}

BoundsRepair::BoundsRepair(Extent bounds, std::size_t size, Ends ends, double slack)
    : lower_(size, bounds.min), upper_(size, bounds.max), ends_(ends), slack_(slack) {
  if (!(bounds.min <= bounds.max)) throw std::invalid_argument("the lower bound is above the upper one");
  full_.reserve(most_full_intervals(size));
}

bool BoundsRepair::apply(std::span<double> w) {
  if (w.size() != lower_.size()) {
    throw std::invalid_argument("the state does not have the size that the repair was made for");
  }
  return hand_over(w, lower_, upper_, ends_, slack_, full_);
}

RepairDetector::RepairDetector(const ScalarLimits& limits, std::size_t size, double slack)
    : limits_(limits), bounds_(limits.bounds, slack), repair_(limits.bounds, size, limits.ends, slack) {
  // Each difference may be off by the last digit of a value.
  const double largest = std::max(std::abs(limits.bounds.min), std::abs(limits.bounds.max));
  limits_.variation +=
      4 * slack + static_cast<double>(size) * std::numeric_limits<double>::epsilon() * largest;
}

bool RepairDetector::accepts(std::span<const double> previous, std::span<const double> candidate) {
  in_bounds_ = bounds_.accepts(previous, candidate);
  return in_bounds_ && total_variation(candidate, limits_.ends) <= limits_.variation;
}

bool RepairDetector::repair(std::span<double> candidate) {
  Extent reach = seen();
  reach.include(limits_.bounds);
  return !in_bounds_ && reach.width() <= most_repairable * limits_.bounds.width() && repair_.apply(candidate);
}

}  // namespace tabopt
