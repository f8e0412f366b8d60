#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

inline constexpr std::size_t max_eigenvalues = 100'000'000;

/// Up to this many directions, a search sees every one and the step is exact.
inline constexpr std::size_t max_deciding_eigenvalues = 1024;

/// Throws InputError if an eigenvalue is not finite or has a positive real part that is not round-off, if all
/// are 0, or if there are too many. Round-off is up to 1e-6 of the largest eigenvalue's size, or 1e-5 where
/// all are single-precision numbers.
void check_spectrum(const std::vector<std::complex<double>>& spectrum);

/// The count and the extent, and which real parts are taken as 0. Throws as `check_spectrum` does.
std::string describe_spectrum(const std::vector<std::complex<double>>& spectrum);

/// The eigenvalues that decide the step: mirrored into the upper half-plane, and the furthest in each
/// direction. Positive real parts become 0, and so do the negative ones of like size. Throws as
/// `check_spectrum` does.
std::vector<std::complex<double>> outermost_eigenvalues(const std::vector<std::complex<double>>& spectrum);

/// Those; or, where they are more than `max_deciding_eigenvalues`, the furthest in each narrow sector.
std::vector<std::complex<double>> deciding_eigenvalues(const std::vector<std::complex<double>>& spectrum);

/// The largest h such that every step up to h has |R| <= 1 + 1e-30 at every eigenvalue, decided from the
/// polynomials in exact arithmetic. It is infinite when no step is too long. Throws as `check_spectrum` does.
///
/// With more than `max_deciding_eigenvalues` directions, of which very many lie on the edge of the region, h
/// is still proved but may be up to 0.1% short; or 10%, once `hurry` is true.
double longest_stable_step(const Tableau<Coefficient>& tableau,
                           const std::vector<std::complex<double>>& spectrum,
                           const std::function<bool()>& hurry = {});

}  // namespace tabopt
