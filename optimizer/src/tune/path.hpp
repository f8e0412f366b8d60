#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <tabopt/tableau/equation.hpp>

namespace tabopt::optimizer {

/// A part of the solution from one start, with the reference at its end.
struct Stretch {
  std::size_t start = 0;
  std::vector<double> state;  ///< At `from`. Empty for the start itself.
  double from = 0;
  double to = 1;
  std::vector<double> reference;
  std::vector<double> weights;  ///< One for each unknown: the error is the length of weight * difference.

  [[nodiscard]] RunRequest request(const Tableaux<double>& scheme, std::size_t steps) const {
    return {&scheme, start, state, from, to, steps};
  }
};

/// The reference solution from one start, at the ends of equal segments of time. An equation that cannot
/// resume has one segment.
struct Path {
  std::size_t start = 0;
  std::vector<double> times;
  std::vector<std::vector<double>> states;  ///< At those times. Empty where it is the start itself.
  std::vector<double> scales;               ///< As in StudyOptions.

  [[nodiscard]] std::size_t segments() const { return times.size() - 1; }
  /// From times[first] to times[last].
  [[nodiscard]] Stretch stretch(std::size_t first, std::size_t last) const;
  [[nodiscard]] Stretch whole() const { return stretch(0, segments()); }
  /// From times[first] to times[last], with the segments between them.
  [[nodiscard]] Path part(std::size_t first, std::size_t last) const;
};

/// The Euclidean norm of a state over its scales, of which there may be none.
double scaled_norm(std::span<const double> state, std::span<const double> scales);

/// The scaled norm of their difference, over that of `fine`. Infinite if a run failed, or they do not
/// compare.
double relative_gap(std::span<const double> coarse, std::span<const double> fine,
                    std::span<const double> scales);

/// Infinite for a run that failed.
double error_of(const Stretch& stretch, const RunOutcome& outcome);

}  // namespace tabopt::optimizer
