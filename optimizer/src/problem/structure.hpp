#pragma once

#include "design/specification.hpp"

namespace tabopt::optimizer {

std::vector<Colour> parts_of(const Scheme& scheme);
const Part& part_of(const Scheme& scheme, Colour part);
/// With room for all the scheme's numbers.
Layout layout_of(const Scheme& scheme);

/// How much of a scheme's pattern to keep besides its zeros, from most to least.
enum class Keep { simple_values, equal_entries, stage_order, named_structure };

/// The schemes with the claims and the structure of this one. Values within
/// `tolerance` count as equal.
///
/// The named structure is b~ = b, c~ = c, stiff accuracy and equal diagonal entries.
Specification structure_of(const Scheme& scheme, int order, Keep keep, double tolerance);

}  // namespace tabopt::optimizer
