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

/// A pair that is unstable at its step feeds ripples in every step, which the flow would turn into stairs. So
/// from candidates that have gained energy the flow may remove only this share of the limit on the variation
/// at once, and so much more with each step. When that is used up, the parachute smooths the ripples.
constexpr double most_flow_allowance = 0.5;
constexpr double flow_allowance_for_a_step = 0.005;

/// The sum of the squares of `after`, less that of `before`.
TABOPT_KERNEL double energy_gain(const double* before, const double* after, std::size_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
  for (std::size_t j = 0; j < count; ++j) sum += (after[j] - before[j]) * (after[j] + before[j]);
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
  std::span<const double> start{};  ///< Of the step; empty until the first begin_step.
  double flow_allowance = most_flow_allowance;
  /// A local repair has checked the variation. Its flow may take a plateau past the local bounds of some
  /// cells, so only the global ones judge its result.
  bool just_mended = false;

  [[nodiscard]] bool within_local_bounds(std::span<const double> w) const {
    const Index size = std::ssize(w);
    return next_excess(w.data(), 0, size, 1, bounds.upper().data(), slack) == size &&
           next_excess(w.data(), 0, size, -1, bounds.lower().data(), slack) == size;
  }

  [[nodiscard]] bool allows(double variation) const {
    return variation <= limits.variation + variation_slack;
  }

  bool mend_variation(std::span<double> w) {
    const double variation = total_variation(w, limits.ends);
    if (allows(variation)) return true;
    if (energy_gain(start.data(), w.data(), w.size()) > 0) {
      const double share = variation / limits.variation - 1;
      if (!(share <= flow_allowance)) return false;
      flow_allowance -= share;
    }
    flow.lower_variation(w, limits.variation);
    return allows(total_variation(w, limits.ends));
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
  parts_->start = w;
  parts_->flow_allowance = std::min(parts_->flow_allowance + flow_allowance_for_a_step, most_flow_allowance);
}

bool RepairDetector::accepts(std::span<const double> previous, std::span<const double> candidate) {
  Parts& parts = *parts_;
  require_size(candidate, parts.bounds.lower().size());
  const bool mended = std::exchange(parts.just_mended, false);
  if (!global_.accepts(previous, candidate)) return false;
  return mended || ((parts.start.empty() || parts.within_local_bounds(candidate)) &&
                    parts.allows(total_variation(candidate, parts.limits.ends)));
}

bool RepairDetector::repair(std::span<double> candidate) {
  Parts& parts = *parts_;
  require_size(candidate, parts.bounds.lower().size());
  Extent reach = seen();
  reach.include(parts.limits.bounds);
  if (!(reach.width() <= most_repairable * parts.limits.bounds.width())) return false;
  if (!parts.hand_over.apply(candidate, parts.bounds.lower(), parts.bounds.upper(), parts.slack))
    return false;
  if (parts.start.empty()) return true;
  parts.just_mended = parts.mend_variation(candidate);
  return parts.just_mended;
}

}  // namespace tabopt
