#pragma once

#include "design/property.hpp"

// The 3S* half of the low-storage property.

namespace tabopt::optimizer {

void impose_three_star(const Problem& problem, Specification& spec);
bool read_three_star_form(Reading& reading);

}  // namespace tabopt::optimizer
