#pragma once

#include <optional>
#include <span>

#include <tabopt/tableau/coefficient.hpp>

namespace tabopt::optimizer {

/// A fraction with a denominator up to `max_denominator` within `tolerance` of `x`, if there is one.
std::optional<Coefficient> nearby_fraction(double x, double tolerance, long max_denominator);

/// A guess at the exact value of `x`: a simple fraction, or (a + b sqrt(d)) / c with d among `radicands`.
/// It is only a guess; the caller checks what follows from it.
std::optional<Coefficient> guess_closed_form(double x, std::span<const int> radicands);

}  // namespace tabopt::optimizer
