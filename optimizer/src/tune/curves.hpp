#pragma once

#include <span>
#include <vector>

#include "tune/race.hpp"

namespace tabopt::optimizer {

/// Each standing with its work-precision curve, as far as the deadline allows. A curve begins with the runs
/// on both sides of each course's crossing, which cost nothing, and so meets `error` at the standing's work.
/// From there it goes outwards, with the steps of all courses in proportion.
std::vector<RankedScheme> with_curves(Track& track, std::span<const Standing> standings, double error,
                                      const Deadline& deadline);

}  // namespace tabopt::optimizer
