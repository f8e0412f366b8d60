#pragma once

#include <string>
#include <vector>

#include "runs.hpp"
#include "support/plot.hpp"

namespace tabopt::bench {

/// Error against implicit solves, for each problem at two values of epsilon, and the pairs up to an order.
cli::Figure work_precision(const std::vector<Results>& all, const std::vector<Case>& cases, int highest_order,
                           const std::string& title);

}  // namespace tabopt::bench
