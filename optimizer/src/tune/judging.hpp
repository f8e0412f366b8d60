#pragma once

#include <optional>
#include <span>
#include <string>

#include <tabopt/optimizer/tune.hpp>

#include "tune/race.hpp"

namespace tabopt::optimizer {

/// The gain in work of one standing over another on the same courses. Both must have finished.
MeasuredGain gain_in_work(const Standing& scheme, const Standing& rival, double error);

/// The same with the gain in error, for which it makes runs. Empty if the deadline passed.
std::optional<MeasuredGain> measure_gain(Track& track, const Standing& scheme, const Standing& rival,
                                         double error, const Deadline& deadline);

/// Why this is no gain to promise a user, or nothing if it is one.
std::optional<std::string> shortfall_of(const MeasuredGain& gain);

/// The one with the least work among those that gain on the rival, or else among all.
const Entrant* choose_among(std::span<const Standing> candidates, const Standing& rival);

/// The scheme with the least work over the courses of two races, of whose standings all have finished.
const Entrant* leader_on_both(std::span<const Standing> first, std::span<const Standing> second);

}  // namespace tabopt::optimizer
