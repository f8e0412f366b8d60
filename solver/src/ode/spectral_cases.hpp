#pragma once

#include <tabopt/solver/ode_cases.hpp>

/// Periodic equations in a pseudo-spectral discretisation, with a linear implicit term. The unknowns are the
/// Fourier modes other than the mean, which is conserved. So their norm is that of the solution less its
/// mean.
namespace tabopt::ode {

OdeCase kuramoto_sivashinsky_case();
OdeCase burgers_case();
OdeCase shallow_water_case();

/// The draws for start `index` of a seed. They are the same on every platform.
UniformDraw start_draws(std::uint64_t seed, std::size_t index);

/// One period of a sum of cosines, with these wave numbers, normal amplitudes and uniform phases, scaled to a
/// largest size of 1.
std::vector<double> random_wave(std::size_t points, int lowest, int highest, const UniformDraw& uniform);

}  // namespace tabopt::ode
