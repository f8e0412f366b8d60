#pragma once

#include <string>
#include <vector>

#include <tabopt/optimizer/extend.hpp>

#include "design/constraint.hpp"
#include "multistart/driver.hpp"

// New weights for tableaux that stay as they are.

namespace tabopt::optimizer {

/// What new weights must meet besides their order. Any that the scheme has must meet it too.
using Demands = std::vector<ConstraintPointer>;

/// Each gives the scheme its weights, and the summary its notes and warnings. If it returns false, the
/// summary has the explanation. `options` are started.
bool add_estimate(Scheme& scheme, int order, const Demands& demands, const SearchOptions& options,
                  ExtendSummary& summary);
bool add_dense_output(Scheme& scheme, int order, const Demands& demands, const SearchOptions& options,
                      ExtendSummary& summary);

/// Which weights may be chosen.
enum class Freedom {
  frugal,  ///< Those of the slopes that the scheme uses already, and equal in both parts if b is.
  full,    ///< All.
};

/// The two tableaux fixed, and all else absent.
Specification around(const Scheme& scheme, std::size_t dense_degree);

/// Whether b is the same in both parts of a pair.
bool shares_weights(const Scheme& scheme);

/// Whether a weight on this slope is allowed.
bool may_use(const Scheme& scheme, Freedom freedom, Colour part, std::size_t stage);

/// Whether `Freedom::full` allows more than `Freedom::frugal`.
bool has_more_freedom(const Scheme& scheme);

/// Adds a note if `what` makes `extended` use slopes that `given` does without.
void note_new_slopes(const Scheme& given, const Scheme& extended, const char* what, ExtendSummary& summary);

/// Copies one member of each part.
template <class Member>
void adopt(Scheme& scheme, Member Part::*member, const Scheme& found) {
  if (scheme.explicit_part) (*scheme.explicit_part).*member = found.explicit_part.value().*member;
  if (scheme.implicit_part) (*scheme.implicit_part).*member = found.implicit_part.value().*member;
}

/// The options for refitting the result of a search that ran with `options`. Empty if this process leaves
/// that to another of its cluster, or the user has interrupted.
std::optional<SearchOptions> refitting(const SearchOptions& options);

/// " Lower `field`.", unless the order is the lowest.
std::string advice_to_lower(const char* field, int order);

// The order conditions are linear in the weights, so their rank decides what exists. Both functions allow
// every slope.

/// Whether b alone meets the conditions of this order.
bool conditions_fix_weights(const Scheme& scheme, int order);
/// Whether the conditions on a dense output of this order contradict each other, whatever its degree.
bool dense_conditions_clash(const Scheme& scheme, int order);

}  // namespace tabopt::optimizer
