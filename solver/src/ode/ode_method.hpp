#pragma once

#include <cstddef>
#include <optional>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/scheme.hpp>
#include <tabopt/tableau/tableaux.hpp>

#include "ode/term.hpp"

namespace tabopt::ode {

/// A scheme ready for the stepper. A single method is a pair whose other tableau is 0.
struct OdeMethod {
  Parts explicit_parts = Parts::explicit_part;
  Parts implicit_parts = Parts::implicit_part;
  /// Of a fully implicit method, which the stepper cannot run.
  std::optional<Tableau<double>> coupled;
  StageForm<double> form;
  std::size_t solves = 0;      ///< In a step.
  std::size_t diagonals = 0;   ///< How many different entries they have on the diagonal.
  bool ends_in_solve = false;  ///< Whether the result is the last stage, and that is solved for.
  /// Set when the last row of the form is the embedded update: the row of the result. Adaptive steps that
  /// lack it compare a step with two halves.
  std::optional<std::size_t> result_row;
  int order = 0;           ///< Only output between steps needs it.
  int estimate_order = 0;  ///< The error estimate of a step is O(dt^estimate_order).
};

/// Throws InputError as `integrate` does.
OdeMethod plan_ode_method(const Scheme& scheme, bool adaptive);

/// For equal steps.
OdeMethod plan_ode_method(const Tableaux<double>& tableaux);

/// The lesser order of the tableaux, as far as doubles tell it.
int apparent_order(const Tableaux<double>& tableaux);

}  // namespace tabopt::ode
