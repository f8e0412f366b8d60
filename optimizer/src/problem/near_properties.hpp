#pragma once

#include <functional>
#include <string>
#include <vector>

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// What a scheme has but for the rounding of its digits, and need not claim. Polishing would lose it by
/// chance, since it lies on the edge of the schemes that have it.
struct NearProperty {
  std::string name;  ///< Such as "the 2N form".
  std::function<void(Specification&)> impose;

  /// Whether it holds on these digits, with equations to 10^-digits.
  [[nodiscard]] bool holds_for(const Scheme& scheme, int digits) const;
};

/// The equations that hold to `tolerance`: further orders, the behaviour at infinity, and special forms.
/// `order` is the one that is imposed anyway.
std::vector<NearProperty> near_equations(const Scheme& scheme, int order, double tolerance);

/// The stability limits that the scheme has if its inequalities may miss by `tolerance`. An optimised limit
/// collapses where rounding lifts |R| above 1 at a point at which it touches 1.
std::vector<NearProperty> near_limits(const Scheme& scheme, double tolerance);

}  // namespace tabopt::optimizer
