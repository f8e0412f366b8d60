#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

inline constexpr std::size_t max_eigenvalues = 20000;

/// The eigenvalues that decide the step: mirrored into the upper half-plane, and the furthest in each
/// direction. A real part within 1e-10 of the largest eigenvalue's size is round-off, and becomes 0. Throws
/// InputError if one has a larger positive real part or is not finite, if all are 0, or if there are too
/// many.
std::vector<std::complex<double>> outermost_eigenvalues(const std::vector<std::complex<double>>& spectrum);

/// The largest h such that every step up to h has |R| <= 1 + 1e-30 at every eigenvalue, decided from the
/// polynomials in exact arithmetic. It is infinite when no step is too long. Throws as
/// `outermost_eigenvalues` does.
double longest_stable_step(const Tableau<Coefficient>& tableau,
                           const std::vector<std::complex<double>>& spectrum);

}  // namespace tabopt
