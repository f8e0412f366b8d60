#pragma once

#include <cstddef>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/scheme.hpp>

#include "ode/term.hpp"

namespace tabopt::ode {

/// A scheme ready for the stepper. A single method is a pair whose other tableau is 0.
struct OdeMethod {
  Parts explicit_parts = Parts::explicit_part;
  Parts implicit_parts = Parts::implicit_part;
  /// For adaptive steps the last row is the embedded update, and the result is the row `result_row`.
  StageForm<double> form;
  std::size_t result_row = 0;
  int estimate_order = 0;  ///< The error estimate of a step is O(dt^estimate_order).
};

/// Throws InputError as `integrate` does.
OdeMethod plan_ode_method(const Scheme& scheme, bool adaptive);

}  // namespace tabopt::ode
