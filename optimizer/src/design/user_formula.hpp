#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <tabopt/optimizer/formula.hpp>

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// The tableaux as a user's formula sees them.
template <class Scalar>
Tableaux<Scalar> tableaux_of(const Specification& spec, const std::vector<Scalar>& entries) {
  const auto part = [&](Colour colour) {
    return std::ranges::count(spec.parts, colour) > 0 ? std::optional(spec.layout.tableau(entries, colour))
                                                      : std::nullopt;
  };
  return {part(Colour::explicit_part), part(Colour::implicit_part)};
}

/// A formula that calls the black box, and is NaN where that fails. Throws InputError on a malformed
/// callback.
Formula<Traced> traced_callback(const std::string& name, Callback callback);

}  // namespace tabopt::optimizer
