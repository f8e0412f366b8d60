#pragma once

#include <functional>

#include "tune/training.hpp"

namespace tabopt::optimizer {

using Trainer = std::function<Trained(Runner&, const TrainingSet&, const TuneOptions&, const Deadline&)>;

/// `tune`, with this in the place of `train`.
TuneSummary tune_with(Equation& equation, const TuneOptions& options, const Trainer& trainer);

}  // namespace tabopt::optimizer
