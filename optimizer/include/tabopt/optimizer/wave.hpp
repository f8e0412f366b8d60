#pragma once

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// The implicit solves that `wave_error` allows for a unit distance.
inline constexpr int wave_solves = 500;

/// The width to which the implicit tableau smears a jump that it carries a unit distance, exactly in space,
/// in `wave_solves` implicit solves. It is a model of the L1 error of a unit jump whose ringing is repaired.
///
/// After N steps the wave number k is wrong by the factor exp(x), with x = N log R(ik / N) - ik. It counts as
/// lost to the share |x|^2 / (1 + |x|^2), and the width is the integral of that share over k > 0, weighted by
/// 1 / k^2 as in a jump. So a scheme that kept the wave numbers up to K, and no others, would have 1 / K.
///
/// A jump holds every wave number, so the result is infinite unless the tableau is A-stable. Throws
/// InputError unless the scheme has a diagonally implicit tableau.
double wave_error(const Scheme& scheme);

}  // namespace tabopt
