#include "euler/detector/invariant_detector.hpp"

#include <algorithm>
#include <cmath>

namespace tabopt::euler {
namespace {

constexpr double wave_tolerance = 0.01;  // Of the range of h.
/// Of the range of h plus the speed. Sound that enters a vortex really does raise Phi by a good part of that.
constexpr double repaired_wave_tolerance = 0.5;
constexpr double round_off = 1e-12;
constexpr double literal_round_off = 1e-10;

}  // namespace

InvariantDetector::InvariantDetector(const Flow& start, const EulerOptions& options, int threads)
    : kind_(options.detector),
      is_repairing_(options.method.mode == SolveMode::repair),
      xi_(options.xi),
      gas_(start.gas),
      term_(start.gas),
      surveyor_(start.grid, start.gas, threads),
      current_(surveyor_(start.w)),
      thresholds_(start.thresholds.value_or(measure(current_))),
      tolerance_(literal_round_off *
                 std::max({current_.u.width(), current_.v.width(), current_h().width()})) {
  if (kind_ == EulerDetector::local && !is_repairing_)
    rough_extrema_.emplace(start.grid, start.gas.base_density, threads);
}

std::array<double, 2> InvariantDetector::measure(const Survey& survey) const {
  const double greater = std::max(survey.invariants[0], survey.invariants[1]);
  return kind_ == EulerDetector::literal ? std::array{greater, greater} : survey.invariants;
}

void InvariantDetector::begin_step(double dt) {
  if (kind_ == EulerDetector::literal) return;
  const Extent h = current_h();
  tolerance_ = wave_tolerance * h.width() + round_off * (current_.speed() + std::max(h.max, -h.min));
  if (is_repairing_) tolerance_ += repaired_wave_tolerance * (h.width() + current_.speed());
  // Vortices really do raise max |u|. The Jacobian vanishes for a flow that varies along one direction only.
  growth_ = dt * current_.speed() * std::sqrt(current_.jacobian);
}

bool InvariantDetector::accepts(std::span<const double> /*previous*/, std::span<const double> candidate) {
  candidate_ = surveyor_(candidate);
  const std::array<double, 2> phi = measure(candidate_);
  const double allowance = tolerance_ + growth_;
  return candidate_.physical && phi[0] <= thresholds_[0] + allowance && phi[1] <= thresholds_[1] + allowance;
}

RoughExtrema::Tolerances InvariantDetector::roughness(double share) const {
  // Measured against the speed too, the density's variations at low Mach number are too small to count.
  const double velocity = share * (current_h().width() + current_.speed());
  return {velocity * (gas_.base_density + current_.excess.min) / wave_speed(gas_, current_.excess.min),
          velocity};
}

bool InvariantDetector::smooth(std::span<double> w) {
  if (!rough_extrema_ || !candidate_.physical) return false;
  const RoughExtrema::Tolerances tolerances = roughness(wave_tolerance);
  if (candidate_.excess.width() <= tolerances.density || !rough_extrema_->smooth(w, tolerances)) return false;
  candidate_ = surveyor_(w);
  return true;
}

bool InvariantDetector::end_step() {
  if (!candidate_.physical) return false;
  current_ = candidate_;
  const std::array<double, 2> phi = measure(current_);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double relaxed = xi_ * phi[axis] + (1 - xi_) * thresholds_[axis];
    thresholds_[axis] = kind_ == EulerDetector::literal ? relaxed : std::max(relaxed, phi[axis] - tolerance_);
  }
  return true;
}

}  // namespace tabopt::euler
