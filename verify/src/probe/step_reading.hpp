#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include <tabopt/verify/probe.hpp>

// One probed step as a tableau in doubles.

namespace tabopt::analysis {

/// Relative misses that doubles leave as a rule, that they leave once extrapolation has amplified them, and
/// that single precision leaves.
constexpr double double_round_off = 1e-12;
constexpr double amplified_round_off = 1e-10;
constexpr double single_round_off = 1e-5;

/// A state as y_weight y + h (the weighted slopes), with the weights of each term by stage.
struct Combination {
  double y_weight = 1;
  std::array<std::vector<double>, 2> weights;
};

struct ProbedStage {
  Combination state;
  std::array<std::optional<double>, 2> time;  ///< Of each term that was evaluated here, as a share of h.
};

struct StepReading {
  std::vector<ProbedStage> stages;
  Combination result;
  std::optional<Combination> estimate;  ///< Empty too if it is not linear in the slopes.
  double miss = 0;                      ///< How far the states are from these combinations, relatively.
  bool single_precision = false;

  [[nodiscard]] double round_off() const {
    return single_precision ? single_round_off : std::max(double_round_off, 100 * miss);
  }
  /// Without the stages that neither the result nor, if that counts, the estimate depends on.
  [[nodiscard]] StepReading used_part(bool estimate_counts) const;
};

/// Throws InputError if the states of this step are not combinations of y and the step's slopes.
StepReading read_probe_step(const std::vector<ProbeStep>& steps, std::size_t index);

/// Whether single precision holds x exactly.
bool fits_single(double x);

}  // namespace tabopt::analysis
