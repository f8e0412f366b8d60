#pragma once

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// Whether the entries are the doubles that running code computed, and so carry its round-off. A file says so
/// with the key `"probed": "double"`, which stays in `Scheme::extra`.
bool is_probed(const Scheme& scheme);

/// Adds or removes that key.
void set_probed(Scheme& scheme, bool probed);

}  // namespace tabopt
