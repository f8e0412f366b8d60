#pragma once

#include <tabopt/tableau/scheme.hpp>

namespace tabopt::optimizer {

/// The order whose conditions hold to 1%, for b or for the embedded weights.
int apparent_order(const Scheme& scheme, bool embedded = false);

/// The last place of the scheme's largest numbers, if they seem rounded: the longest decimal has from 5 to 17
/// significant digits. Otherwise 0.
double rounding_unit(const Scheme& scheme);

/// How far apart two numbers may be and still be meant as equal, judged from the order conditions and from
/// the digits as written.
double equality_tolerance(const Scheme& scheme, int order);

}  // namespace tabopt::optimizer
