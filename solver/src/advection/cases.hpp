#pragma once

#include <array>
#include <functional>
#include <optional>

#include <tabopt/solver/advection.hpp>

namespace tabopt::advection {

/// All that makes a case: a wave of period 1 whose least value is 0 and whose greatest is 1.
struct Case {
  AdvectionCaseInfo info;
  /// The domain is (0, 1 + 1 / epsilon), so that the wave goes once round in unit time; or else (0, 1 /
  /// epsilon).
  bool unit_period = true;
  /// The wave's average over (left, left + 1), where a period has `cells` cells and -cells < left < cells.
  std::function<double(double left, double cells)> average{};
  /// A place where the wave is 1 and one where it is 0, whose cells always hold the greatest average and the
  /// least. Without them the exact range is taken to stay as it began.
  std::optional<std::array<double, 2>> crest_and_trough{};
  double variation = 0;            ///< Over a period.
  double curvature = 0;            ///< The largest |w''| in its smooth parts.
  std::optional<Extent> values{};  ///< What 0 and 1 stand for; by default 1 and 1 + epsilon.
};

/// A profile's case refers to the options. Throws InputError for a profile that is missing or not finite.
Case definition_of(const AdvectionOptions& options);

}  // namespace tabopt::advection
