#pragma once

#include "families/convex.hpp"
#include "numerics/random.hpp"

namespace tabopt::optimizer {

// Starting points in convex coordinates. Good schemes are mostly a chain, in which each stage is an Euler
// step from the one before, with a few longer links; these moves keep that sparsity and vary the links.

ConvexForm<double> random_form(const Specification& spec, std::size_t rows, Random& random);

/// Moves some links and scales some weights.
void perturb(const Specification& spec, ConvexForm<double>& form, Random& random);

/// Lengthens the chain by one stage, at a random place.
ConvexForm<double> with_stage_inserted(const ConvexForm<double>& form, Random& random);

/// Shortens the chain by one stage, at a random place. Needs at least three rows.
ConvexForm<double> with_stage_removed(const ConvexForm<double>& form, Random& random);

}  // namespace tabopt::optimizer
