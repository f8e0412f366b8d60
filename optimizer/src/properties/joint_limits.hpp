#pragma once

#include <vector>

#include "design/specification.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {

/// How far a pair with an A-stable implicit part is from the wave limit `limit`: the sum of (|R(ix, iy)| -
/// 1)^2 over those samples of 0 < x <= limit and of every y at which |R| passes 1. It is a penalty, and no
/// proof.
Traced wave_excess(const Specification& spec, const std::vector<Traced>& entries, double limit);

}  // namespace tabopt::optimizer
