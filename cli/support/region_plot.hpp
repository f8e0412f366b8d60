#pragma once

#include <tabopt/verify/report.hpp>

#include "support/plot.hpp"

namespace tabopt::cli {

/// The stability regions side by side, the explicit part's first. Throws InputError if the report has none.
Figure region_figure(const Scheme& scheme, const Report& report);

}  // namespace tabopt::cli
