#pragma once

#include <tabopt/solver/advection.hpp>

namespace tabopt::advection {

/// All that makes a case: a wave of period 1 whose least value is 0 and whose greatest is 1.
struct Case {
  AdvectionCaseInfo info;
  /// The domain is (0, 1 + 1 / epsilon), so that the wave goes once round in unit time; or else (0, 1 /
  /// epsilon).
  bool unit_period = true;
  /// The wave's average over (left, left + 1), where a period has `cells` cells and -cells < left < cells.
  double (*average)(double left, double cells) = nullptr;
  double crest = 0;      ///< A place where the wave is 1.
  double trough = 0;     ///< A place where it is 0.
  double variation = 0;  ///< Over a period.
  double curvature = 0;  ///< The largest |w''| in its smooth parts.
};

const Case& definition_of(AdvectionCase problem);

}  // namespace tabopt::advection
