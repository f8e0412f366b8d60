#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include <tabopt/solver/repair.hpp>

#include "kernel.hpp"
#include "repair/hand_over.hpp"
#include "repair/local_bounds.hpp"
#include "repair/scans.hpp"
#include "repair/variation_flow.hpp"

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

/// The cells on one side from which a cell takes its bounds, if waves from there travel `courant` cells. An
/// implicit step spreads a front over about as many cells as it moves it, and bounds that cut into the front
/// dig a hole beside it, so the distance counts twice. Three more cells cover the differences in space.
Index window_side(double courant, std::size_t size) {
  return static_cast<Index>(std::ceil(std::clamp(2 * courant, 0.0, static_cast<double>(size)))) + 3;
}

void require_ordered(Extent bounds) {
  if (!(bounds.min <= bounds.max)) throw std::invalid_argument("the lower bound is above the upper one");
}

void require_size(std::span<const double> w, std::size_t size) {
  if (w.size() != size) {
    throw std::invalid_argument("the state does not have the size that the repair was made for");
  }
}

}  // namespace

double total_variation(std::span<const double> w, Ends ends) {
  const bool wraps = ends == Ends::periodic && !w.empty();
  return sum_of_jumps(w.data(), w.size()) + (wraps ? std::abs(w.front() - w.back()) : 0);
}

BoundsRepair::BoundsRepair(Extent bounds, std::size_t size, Ends ends, double slack)
    : lower_(size, bounds.min), upper_(size, bounds.max), ends_(ends), slack_(slack) {
  require_ordered(bounds);
  full_.reserve(most_full_intervals(size));
}

bool BoundsRepair::apply(std::span<double> w) {
  require_size(w, lower_.size());
  return hand_over(w, lower_, upper_, ends_, slack_, full_);
}

struct RepairDetector::Parts {
  ScalarLimits limits;
  double slack;
  double variation_slack;
  LocalBounds bounds;
  HandOver hand_over;
  VariationFlow flow;
  bool is_local = false;
  /// The flow may take a plateau past the local bounds of some of its cells, so they judge a candidate only
  /// before its repair.
  bool just_repaired = false;

  [[nodiscard]] bool within_local_bounds(std::span<const double> w) const {
    const Index size = std::ssize(w);
    return next_excess(w.data(), 0, size, 1, bounds.upper().data(), slack) == size &&
           next_excess(w.data(), 0, size, -1, bounds.lower().data(), slack) == size;
  }

  [[nodiscard]] bool within_variation(std::span<const double> w) const {
    return total_variation(w, limits.ends) <= limits.variation + variation_slack;
  }
};

RepairDetector::RepairDetector(const ScalarLimits& limits, std::size_t size, double slack)
    : global_(limits.bounds, slack) {
  require_ordered(limits.bounds);
  // Each difference may be off by the last digit of a value, and their sum by its own round-off.
  const double largest = std::max(std::abs(limits.bounds.min), std::abs(limits.bounds.max));
  const auto cells = static_cast<double>(size);
  const double variation_slack = 4 * slack + std::numeric_limits<double>::epsilon() *
                                                 (cells * largest + std::sqrt(cells) * limits.variation);
  parts_ = std::make_unique<Parts>(Parts{limits, slack, variation_slack,
                                         LocalBounds(limits.bounds, size, limits.ends, slack),
                                         HandOver(size, limits.ends), VariationFlow(size, limits.ends)});
}

RepairDetector::~RepairDetector() = default;

void RepairDetector::begin_step(std::span<const double> w, Extent courant) {
  require_size(w, parts_->bounds.lower().size());
  if (!(courant.min <= courant.max)) throw std::invalid_argument("the Courant numbers are not a range");
  parts_->bounds.take_from(w, window_side(courant.max, w.size()), window_side(-courant.min, w.size()));
  parts_->is_local = true;
}

bool RepairDetector::accepts(std::span<const double> previous, std::span<const double> candidate) {
  Parts& parts = *parts_;
  require_size(candidate, parts.bounds.lower().size());
  const bool judge_locally = !std::exchange(parts.just_repaired, false) && parts.is_local;
  return global_.accepts(previous, candidate) && (!judge_locally || parts.within_local_bounds(candidate)) &&
         parts.within_variation(candidate);
}

bool RepairDetector::repair(std::span<double> candidate) {
  Parts& parts = *parts_;
  require_size(candidate, parts.bounds.lower().size());
  Extent reach = seen();
  reach.include(parts.limits.bounds);
  if (!(reach.width() <= most_repairable * parts.limits.bounds.width())) return false;
  if (!parts.hand_over.apply(candidate, parts.bounds.lower(), parts.bounds.upper(), parts.slack))
    return false;
  if (parts.is_local && !parts.within_variation(candidate)) {
    parts.flow.lower_variation(candidate, parts.limits.variation);
  }
  parts.just_repaired = true;
  return true;
}

}  // namespace tabopt
