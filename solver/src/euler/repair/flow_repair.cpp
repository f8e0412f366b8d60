#include "euler/repair/flow_repair.hpp"

#include <utility>

namespace tabopt::euler {
namespace {

/// Of the waves' height. Damping is gentler than MOOD's mixing, so it can begin at lower extrema.
constexpr double damped_share = 0.004;

}  // namespace

FlowRepair::FlowRepair(const Flow& start, const EulerPlan& plan, EulerDetector kind, InvariantDetector& judge)
    : judge_(judge), gas_(start.gas), waves_(start.grid, start.gas, plan.threads) {
  if (kind != EulerDetector::local) return;
  damper_.emplace(start.grid, start.gas, stencil_of(plan.levels.front().space), plan.threads);
}

std::size_t FlowRepair::advance(Cascade& cascade, State& w, double dt, std::size_t first_level) {
  dt_ = dt;
  const std::size_t level = cascade.advance(w, dt, *this, first_level);
  if (level + 1 == cascade.counts().size()) {
    // The parachute is taken as it comes, and the judge has yet to see it.
    handed_over_ = smoothed_ = false;
    judge_.accepts(previous_, w);
  }
  return level;
}

bool FlowRepair::accepts(std::span<const double> previous, std::span<const double> candidate) {
  previous_ = previous;
  return std::exchange(is_mended_, false) && judge_.accepts(previous, candidate);
}

bool FlowRepair::repair(std::span<double> candidate) {
  handed_over_ = waves_.apply(previous_, judge_.current(), dt_, candidate);
  smoothed_ = damper_ && damper_->apply(candidate, judge_.roughness(damped_share).density,
                                        wave_speed(gas_, judge_.current().excess.min));
  is_mended_ = true;
  return true;
}

}  // namespace tabopt::euler
