#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/tune.hpp>

#include "tune/race.hpp"

namespace tabopt::optimizer {

/// What was measured of the chosen scheme at the error asked for.
struct Evidence {
  MeasuredGain gain;                 ///< On the held-out runs,
  Standing standing;                 ///< as are this
  std::optional<Standing> replaced;  ///< and that of the scheme to replace.
  std::optional<Standing> on_whole;  ///< With a single start: on all of its path,
  Standing whole_leader;             ///< where this is the best published scheme.
};

/// Why the tuned scheme is not to be used, if it is not.
std::optional<std::string> objection_to(const Evidence& evidence);

/// The held-out gain, unless the whole of a single path shows that its stretches flatter the scheme.
MeasuredGain claim_of(const Evidence& evidence);

/// Adds what a user should know about that gain.
void qualify_gain(const Evidence& evidence, const Equation::Description& equation, TuneSummary& summary);

void warn_of_few_starts(TuneSummary& summary);

}  // namespace tabopt::optimizer
