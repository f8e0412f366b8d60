#pragma once

#include <complex>
#include <vector>

#include <tabopt/tableau/stability_function.hpp>

#include "numerics/tape.hpp"

namespace tabopt::optimizer {

/// Appends rows that are not negative when |R(t reach z)| <= 1 for 0 <= t <= 1 and each of the `points` z,
/// which lie in the closed left half-plane. R must have this order, or more.
///
/// A row is the worst value on one stretch of a ray, found anew at each iterate, so that the search cannot
/// slip between samples. Of many rays the outermost are followed so, and the others are checked at their
/// ends.
void add_ray_stability(const StabilityFunction<Traced>& r, int order,
                       std::vector<std::complex<double>> points, const Traced& reach,
                       std::vector<Traced>& out);

}  // namespace tabopt::optimizer
