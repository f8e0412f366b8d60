#pragma once

#include <vector>

#include <tabopt/optimizer/design.hpp>

#include "design/constraint.hpp"

namespace tabopt::optimizer {

/// The constraints of properties that are all the user's own. Throws InputError if one is built in, or if a
/// name is taken.
std::vector<ConstraintPointer> user_constraints(const std::vector<DesignProperty>& properties);

/// Such as ", with the property positive-weights", to follow a command. Empty if there are none.
std::string mention_of(const std::vector<ConstraintPointer>& constraints);

}  // namespace tabopt::optimizer
