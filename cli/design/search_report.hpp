#pragma once

#include <tabopt/optimizer/search.hpp>

#include "design/result_output.hpp"

namespace tabopt::cli {

/// What `search` and `improve` both say of a search: its objective, its restarts, the certificate and the
/// notes. Prints its warnings.
ResultOutput::Result result_of(const SearchSummary& summary, Objective objective);

}  // namespace tabopt::cli
