#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "read/listing.hpp"
#include "read/script/tokens.hpp"

namespace tabopt::reading {

/// Another value for the variable of this index.
using Override = std::optional<std::pair<std::size_t, Coefficient>>;

/// Evaluates the assignments of a source file, in its functions, classes and arguments too, and skips its
/// other statements. One that cannot be followed, as in a loop, spoils only the names that depend on it.
/// Throws InputError past limits.hpp.
Listing list_variables(const Source& source, const Override& changed = {});

}  // namespace tabopt::reading
