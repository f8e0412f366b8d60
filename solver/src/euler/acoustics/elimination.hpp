#pragma once

#include <cstddef>
#include <span>

#include "euler/stencil.hpp"

// Eliminating the momenta from the implicit acoustics leaves one scalar equation,
//
//     (B^2 - t^2 C^2 (Dx^2 + Dy^2)) d = B rd - t (Dx rmx + Dy rmy),
//
// so a centred solve (B = 1) takes two transforms where transforming all three fields would take six.

namespace tabopt::euler {

/// The modes of a line at the angles 0 and pi.
struct RowSums {
  double plain;
  double alternating;
};

/// Writes row j of rd - t (Dx rmx + Dy rmy) to `out`, and returns the sums of that row of rd.
RowSums density_source(RowOperators& operators, const Grid& grid, double t, const double* r, std::size_t j,
                       double* out);

/// Sets row j of the momenta of w to those of r less `factor` times the gradient of w's density.
void recover_momenta(RowOperators& operators, const Grid& grid, double factor, const double* r, std::size_t j,
                     double* w);

/// The sums along y of one kind of sum along x. The mean and the checkerboards have no divergence, and
/// nothing damps them. Taken from the right-hand side they would keep the momenta's round-off, which at low
/// Mach number exceeds the density itself: they come from rd.
RowSums still_modes(std::span<const RowSums> rows, double RowSums::*along_x);

}  // namespace tabopt::euler
