#pragma once

#include <cstdint>
#include <optional>

#include <tabopt/optimizer/tune.hpp>

#include "tune/entrants.hpp"

namespace tabopt::optimizer {

/// The tuned scheme with its name, its source, and under the key "tune" the request and any measured gain.
Scheme labelled_as_tuned(const Entrant& chosen, const TuneSummary& summary, std::uint64_t seed,
                         const std::optional<MeasuredGain>& claimed);

}  // namespace tabopt::optimizer
