#pragma once

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// The problem with another number of stages. Throws InputError on a pin that the family cannot take.
Specification specify(const Problem& problem, std::size_t stages);

}  // namespace tabopt::optimizer
