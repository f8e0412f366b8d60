#pragma once

#include <optional>
#include <span>

#include <tabopt/solver/cascade.hpp>

#include "euler/detector/invariant_detector.hpp"
#include "euler/repair/sound_damper.hpp"
#include "euler/repair/wave_repair.hpp"

namespace tabopt::euler {

/// The steps of SolveMode::repair. Every candidate is mended before it is judged, since finding its faults is
/// most of the work of mending them: first by WaveRepair, then by SoundDamper.
class FlowRepair final : private Detector {
 public:
  /// The judge must outlive this. Only the `local` kind of detector damps.
  FlowRepair(const Flow& start, const EulerPlan& plan, EulerDetector kind, InvariantDetector& judge);

  /// As Cascade::advance, with the judge's step begun.
  std::size_t advance(Cascade& cascade, State& w, double dt, std::size_t first_level);

  /// Whether the state that advance() took was changed at all, and whether by the damper.
  [[nodiscard]] bool repaired() const { return handed_over_ || smoothed_; }
  [[nodiscard]] bool smoothed() const { return smoothed_; }

 private:
  bool accepts(std::span<const double> previous, std::span<const double> candidate) override;
  bool repair(std::span<double> candidate) override;

  InvariantDetector& judge_;
  Gas gas_;
  WaveRepair waves_;
  std::optional<SoundDamper> damper_;
  std::span<const double> previous_;
  double dt_ = 0;
  bool is_mended_ = false;
  bool handed_over_ = false;
  bool smoothed_ = false;
};

}  // namespace tabopt::euler
