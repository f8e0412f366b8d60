#pragma once

#include <tabopt/optimizer/tune.hpp>

#include "tune/entrants.hpp"

namespace tabopt::optimizer {

/// For a result that was not tuned: says what it lacks of the constraints on a tuned scheme.
void warn_of_unmet_constraints(const Entrant& result, Family family, const TuneOptions& options,
                               TuneSummary& summary);

}  // namespace tabopt::optimizer
