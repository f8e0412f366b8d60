#pragma once

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// How much of a scheme's pattern to keep besides its zeros and its properties, from most to least.
enum class Detail { simple_values, equal_entries, simplifying_assumptions, named_structure };

/// The schemes with the claims and the pattern of this one. Values within `tolerance` count as equal.
Specification pattern_of(const Scheme& scheme, Detail detail, double tolerance);

}  // namespace tabopt::optimizer
