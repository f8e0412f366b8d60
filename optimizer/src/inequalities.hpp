#pragma once

#include <vector>

#include "specification.hpp"
#include "tape.hpp"

namespace tabopt {

// Each function appends quantities that must not be negative.

void add_interval(const Traced& value, const Interval& range, std::vector<Traced>& out);

/// The bounds on the abscissae.
void add_abscissa_bounds(const Specification& spec, const std::vector<Traced>& entries,
                         std::vector<Traced>& out);

/// The TVD or SSP inequalities.
/// `Scalar` is Traced or Rational.
template <class Scalar>
void add_certificate(const Specification& spec, const std::vector<Scalar>& entries, std::vector<Scalar>& out);

/// |R(iy)| <= 1 for all y, as the least value on each of a few intervals that cover the imaginary axis.
/// With positive diagonal entries that is A-stability.
void add_a_stability(const Specification& spec, const std::vector<Traced>& entries, std::vector<Traced>& out);

}  // namespace tabopt
