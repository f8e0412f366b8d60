#pragma once

#include <vector>

#include <tabopt/tableau/tableau.hpp>

// The readers and the solver share this. It is no part of their interface.

namespace tabopt::analysis {

inline constexpr int highest_order_in_doubles = 9;

/// The order, up to `highest`, through which gamma(t) Phi(t) is within `slack` of 1 on every tree; or, given
/// `other` weights, within `slack` of their value. It is a coarse test that rounded digits pass, and no
/// proof.
int order_in_doubles(const Tableau<double>& tableau, double slack, int highest,
                     const std::vector<double>& other = {});

}  // namespace tabopt::analysis
