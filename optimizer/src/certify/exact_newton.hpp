#pragma once

#include <optional>
#include <vector>

#include "design/build_model.hpp"

namespace tabopt::optimizer {

/// Solves the specification's equalities from `x`, where they hold to round-off, and returns all entries as
/// decimals with about `decimals` places. Residuals are exact and the Jacobian is in doubles, so each step
/// gains about 14 digits. Empty if the residuals do not fall below 10^(4 - decimals).
std::optional<std::vector<Coefficient>> refine_exactly(const Specification& spec, const Model& butcher,
                                                       const Point& x, int decimals);

/// The same for an optimum that has no interior, because the equalities leave its inequalities no room. These
/// are solved as equations too. A last step of 10^(4 - decimals) makes them positive, at the equalities'
/// expense.
std::optional<std::vector<Coefficient>> refine_on_face(const Specification& spec, const Model& butcher,
                                                       const Point& x, int decimals);

}  // namespace tabopt::optimizer
