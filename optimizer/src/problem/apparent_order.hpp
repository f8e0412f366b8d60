#pragma once

#include <tabopt/tableau/scheme.hpp>

namespace tabopt::optimizer {

/// The order whose conditions hold to 1%, for b or for the embedded weights.
int apparent_order(const Scheme& scheme, bool embedded = false);

/// How far apart two numbers may be and still be meant as equal, judged from the order conditions.
double equality_tolerance(const Scheme& scheme, int order);

}  // namespace tabopt::optimizer
