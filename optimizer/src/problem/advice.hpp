#pragma once

#include <string>
#include <vector>

#include <tabopt/optimizer/problem.hpp>

namespace tabopt::optimizer {

/// The fewest stages with which the problem's family can reach its order, by the classical order barriers.
int fewest_stages(const Problem& problem);

/// Why no scheme can exist, or nothing if that is not known beforehand.
std::string known_obstacle(const Problem& problem);

/// The options worth relaxing after a search found nothing.
std::string what_to_relax(const Problem& problem);

/// What makes a certified scheme less useful than its objective suggests, and which option helps.
std::vector<std::string> flaws_of(const Scheme& scheme);

}  // namespace tabopt::optimizer
