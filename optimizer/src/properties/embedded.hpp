#pragma once

#include <optional>
#include <vector>

#include <tabopt/verify/properties.hpp>

#include "properties/properties.hpp"

namespace tabopt::optimizer {

/// What an estimate is judged on: the whole scheme when empty, or else one part of a pair alone. A pair's
/// norms mix its parts, so they look sound even if the estimate of one part is blind.
using Scope = std::optional<Colour>;

/// The whole, and for a pair each part too.
std::vector<Scope> scopes_of(const std::vector<Colour>& parts);

/// The vectors whose lengths make up `EmbeddedQuality`.
struct EstimateTerms {
  TracedRows leading;     ///< The embedded method's error terms of order q + 1,
  TracedRows next;        ///< those of order q + 2,
  TracedRows own;         ///< the method's own of order q + 2,
  TracedRows difference;  ///< and `next` less `own`.
};

EstimateTerms estimate_terms(const Specification& spec, const TracedRows& entries, Scope scope);
EmbeddedQuality estimate_quality(const Scheme& scheme, int embedded_order, Scope scope);
ConstraintPointer estimate_constraint(const EstimateLimits& limits, Scope scope);

/// The error norm below which an estimate of this order is taken to see nothing.
double faintest_estimate(int embedded_order);

}  // namespace tabopt::optimizer
