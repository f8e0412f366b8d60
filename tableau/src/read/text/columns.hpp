#pragma once

#include <vector>

#include "read/draft.hpp"
#include "read/text/lines.hpp"

namespace tabopt::reading {

/// Makes the rows under a header mean what it says. Columns c, a1, a2, ... are put in order, and those of
/// remarks dropped. Lists, as under "k  j  beta[k,j]" or "i  A_i  B_i", become definitions of their entries.
void follow_headers(std::vector<Line>& lines, Draft& draft);

}  // namespace tabopt::reading
