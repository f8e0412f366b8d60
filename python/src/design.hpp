#pragma once

#include <optional>
#include <string>

#include <tabopt/optimizer/search.hpp>

#include "keywords.hpp"
#include "long_call.hpp"

namespace tabopt::python {

/// The options that every call with random starts has, under the same names.
void take_effort(Keywords& keywords, SearchOptions& options, LongCall& call);

/// The keywords that state a design problem. With `front_only`, those that `pareto` uses. Returns whether the
/// objective was given.
bool take_fields(Keywords& keywords, Problem& problem, bool front_only = false);

/// The fields of tabopt.Result that every call fills. Those in "details" are the call's own.
nb::dict result_of(const std::optional<Scheme>& scheme, std::optional<double> objective,
                   const std::string& message, const LongCall& call);

}  // namespace tabopt::python
