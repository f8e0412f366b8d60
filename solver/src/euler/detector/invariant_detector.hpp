#pragma once

#include <array>
#include <optional>
#include <span>

#include <tabopt/solver/cascade.hpp>
#include <tabopt/solver/euler.hpp>

#include "euler/detector/rough_extrema.hpp"
#include "euler/detector/survey.hpp"

namespace tabopt::euler {

/// MOOD's test on the Riemann invariants, with Phi = max(|u| + h) along x and max(|v| + h) along y.
/// A candidate passes if it is physical and Phi <= E + tolerance + dt growth in both directions. The
/// thresholds E then move to max(xi Phi + (1 - xi) E, Phi - tolerance).
class InvariantDetector final : public Detector {
 public:
  InvariantDetector(const Flow& start, const EulerOptions& options, int threads);

  /// Of the state that the next step starts from.
  [[nodiscard]] const Survey& current() const { return current_; }
  [[nodiscard]] Extent current_h() const { return {term_(current_.excess.min), term_(current_.excess.max)}; }
  [[nodiscard]] const std::array<double, 2>& thresholds() const { return thresholds_; }

  void begin_step(double dt);
  bool accepts(std::span<const double> previous, std::span<const double> candidate) override;

  /// Applies the local test to the last candidate `w`, if that is the detector's kind. Returns whether it
  /// changed.
  bool smooth(std::span<double> w);

  /// What counts as rough in this step: `share` of the waves' height, as a density and as a speed.
  [[nodiscard]] RoughExtrema::Tolerances roughness(double share) const;

  /// Moves on to the last candidate. Returns false, and stays, if that is not physical.
  bool end_step();

 private:
  [[nodiscard]] std::array<double, 2> measure(const Survey& survey) const;

  EulerDetector kind_;
  bool is_repairing_;
  double xi_;
  Gas gas_;
  InvariantTerm term_;
  Surveyor surveyor_;
  std::optional<RoughExtrema> rough_extrema_;
  Survey current_;
  Survey candidate_;
  std::array<double, 2> thresholds_;
  double tolerance_;
  double growth_ = 0;
};

}  // namespace tabopt::euler
