#pragma once

#include "numerics/levenberg_marquardt.hpp"

namespace tabopt::optimizer {

/// Lowers a sum of squares from a point `x` that meets the equalities, through points that all meet them.
///
/// It is for residuals that are far more sensitive across the equalities than along them, where a penalty
/// method crawls. Each step is Levenberg and Marquardt's in the null space of the equalities, followed by
/// Newton's method back to them (the generalised reduced gradient method: Abadie and Carpentier, 1969). The
/// step is then bent to follow the valley, at the price of values alone (geodesic acceleration: Transtrum,
/// Machta and Sethna, Phys. Rev. Lett. 104, 2010). Inequalities are penalised with `weight`.
Termination descend_on_equalities(FitEvaluator& evaluator, Point& x, double weight,
                                  const LevenbergMarquardt::Limits& limits, const StopRequest& stop);

}  // namespace tabopt::optimizer
