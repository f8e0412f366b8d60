#pragma once

#include <string>

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// Fixes the entry that a pin such as "ai22=1/4" names (see Problem::pins). An irrational value is rounded
/// to 40 digits. Throws InputError when the pin is malformed or lies outside the family.
void apply_pin(const std::string& pin, Specification& spec);

}  // namespace tabopt::optimizer
