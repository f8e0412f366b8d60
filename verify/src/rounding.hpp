#pragma once

#include <optional>

#include <tabopt/tableau/exact.hpp>

namespace tabopt::analysis {

/// Whether a fraction of a few digits, such as 1084/2487, is taken at its word.
enum class Fractions { look_exact, may_be_rounded };

/// How far the number that was meant may be from a coefficient, to judge by how it is written: a unit in the
/// last place of its decimals, or the 1 / q^2 by which a long fraction p / q approximates. It is 0 for what
/// looks exact, such as 0.375, 2/3 or sqrt(2).
Rational rounding_of(const Coefficient& x, Fractions fractions = Fractions::look_exact);

/// Whether `written` may be `meant`, rounded. A fraction is no rounding of another simple one, which is
/// recognised where `meant` is good to `accuracy`.
bool is_rounding_of(const Coefficient& written, const Rational& meant, double accuracy);

/// The fraction of least denominator, up to 10^7, that is within `distance` of x, if x is far closer to it
/// than chance allows.
std::optional<Rational> simple_fraction_near(const Rational& x, const Rational& distance);

}  // namespace tabopt::analysis
