#pragma once

#include "numerics/model.hpp"
#include "numerics/termination.hpp"

namespace tabopt::optimizer {

/// One run of NLopt's SLSQP (Kraft, ACM Trans. Math. Softw. 20, 1994) on a model whose equalities are
/// independent. It leaves the last iterate in `x`, for the caller to judge: the reason for stopping says
/// nothing about feasibility, and the point that NLopt returns can be an early one.
Termination run_slsqp(const Model& model, Point& x, double tolerance, int max_evaluations,
                      const StopRequest& stop = {});

}  // namespace tabopt::optimizer
