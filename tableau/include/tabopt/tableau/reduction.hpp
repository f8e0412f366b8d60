#pragma once

#include <cstddef>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

// Stages that a method can do without (Hairer and Wanner, Solving ODEs II, IV.12). A method is one tableau,
// or the two of a pair, and stages count from 0.

namespace tabopt {

/// The stages on which the update depends, directly or through others, in order.
std::vector<std::size_t> used_stages(const std::vector<Tableau<Coefficient>>& method);

std::vector<Tableau<Coefficient>> without_unused_stages(const std::vector<Tableau<Coefficient>>& method);

/// For each stage, the first one that has the same value on every problem, with sums of entries
/// compared to `tolerance`, or else at 100 digits.
std::vector<std::size_t> first_equal_stages(const std::vector<Tableau<Coefficient>>& method,
                                            double tolerance = 0);

/// The same method without unused stages, and with equal stages merged.
std::vector<Tableau<Coefficient>> irreducible_form(const std::vector<Tableau<Coefficient>>& method);

/// Whether two methods with as many parts take the same step on every problem, whatever the order and the
/// number of their stages. Sums of entries are compared to `tolerance`.
bool are_equivalent(const std::vector<Tableau<Coefficient>>& x, const std::vector<Tableau<Coefficient>>& y,
                    double tolerance);

}  // namespace tabopt
