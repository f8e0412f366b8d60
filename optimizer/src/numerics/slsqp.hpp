#pragma once

#include "numerics/model.hpp"

namespace tabopt::optimizer {

/// One run of NLopt's SLSQP on a model whose equalities are independent. It leaves the last iterate in `x`,
/// for the caller to judge: NLopt's return code says nothing about feasibility, and the point that it
/// returns can be an early one.
void run_slsqp(const Model& model, Point& x, double tolerance, int max_evaluations,
               const StopRequest& stop = {});

}  // namespace tabopt::optimizer
