#pragma once

#include <string>

#include <tabopt/optimizer/problem.hpp>

namespace tabopt {

/// The fewest stages with which the problem's family can reach its order, by the classical order barriers.
int fewest_stages(const Problem& problem);

/// Why no scheme can exist, or nothing if that is not known beforehand.
std::string known_obstacle(const Problem& problem);

/// The options worth relaxing after a search found nothing.
std::string what_to_relax(const Problem& problem);

}  // namespace tabopt
