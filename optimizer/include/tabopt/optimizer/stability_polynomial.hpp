#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

namespace tabopt {

/// An explicit method that is asked for nothing but a long step is built from its optimal stability
/// polynomial, up to so many stages and this order.
inline constexpr int max_polynomial_stages = 64;
inline constexpr int max_polynomial_order = 4;

/// A step that no explicit method of this order passes with so many evaluations, if all shorter steps are to
/// be stable too; 0 where no step is stable. It comes from the dual of the convex problem for the polynomial,
/// in floating point, and is usually within 0.01% of what a polynomial reaches. Throws InputError unless
/// 1 <= order <= evaluations <= `max_polynomial_stages`, and as `check_spectrum` does.
double step_bound(const std::vector<std::complex<double>>& spectrum, int evaluations, int order);

/// How good the step of a search is, or its real or imaginary interval. All is of the explicit tableau.
struct StepReport {
  bool direct = false;  ///< Whether the tableau was built from the optimal polynomial, with no restarts.
  double bound = 0;     ///< `step_bound` for the problem's stages and order. It assumes no damping.
  int evaluations = 0;  ///< Of the right-hand side, in one step.
  double per_evaluation = 0;
  /// The catalogue's method, or pair, of at least this order with the longest step for each evaluation.
  /// Empty when none has a stable step.
  std::string catalogue_best{};
  double catalogue_per_evaluation = 0;
  std::optional<double> internal_amplification{};
  double min_abscissa = 0;
  double max_abscissa = 0;
};

}  // namespace tabopt
