#pragma once

#include "tune/contest.hpp"

namespace tabopt::optimizer {

/// Measures the chosen scheme against its rivals on the held-out runs. The summary gets its gains, and either
/// the scheme or the reason against it.
void hold_final_trial(const Entrant& chosen, Contest& contest);

}  // namespace tabopt::optimizer
