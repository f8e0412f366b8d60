#pragma once

#include <memory>

#include "euler/stencil.hpp"

namespace tabopt::euler {

/// A direct solver for the implicit acoustics, with B = 1 - t C viscosity (Vx + Vy):
///
///     B d + t (Dx mx + Dy my) = rd,    B mx + t C^2 Dx d = rmx,    B my + t C^2 Dy d = rmy.
class AcousticSolver {
 public:
  AcousticSolver() = default;
  AcousticSolver(const AcousticSolver&) = delete;
  AcousticSolver(AcousticSolver&&) = delete;
  AcousticSolver& operator=(const AcousticSolver&) = delete;
  AcousticSolver& operator=(AcousticSolver&&) = delete;
  virtual ~AcousticSolver() = default;

  /// `speed` is C.
  virtual void solve(double t, double speed, const double* r, double* w) = 0;

  /// Where B = 1: the density alone, from which the momenta follow cell by cell. False if it cannot.
  virtual bool solve_density(double /*t*/, double /*speed*/, const double* /*r*/, double* /*d*/) {
    return false;
  }
};

/// The fastest that can serve.
std::unique_ptr<AcousticSolver> make_acoustic_solver(const Grid& grid, const Stencil& stencil, int threads);

/// For a grid that is periodic both ways.
std::unique_ptr<AcousticSolver> make_periodic_solver(const Grid& grid, const Stencil& stencil, int threads);

/// For a centred stencil. An axis with zero gradient needs SecondDifference::least_open_cells.
std::unique_ptr<AcousticSolver> make_cosine_solver(const Grid& grid, const Stencil& stencil, int threads);

/// For any boundaries and any stencil, by transforms of all three fields.
std::unique_ptr<AcousticSolver> make_modal_solver(const Grid& grid, const Stencil& stencil, int threads);

}  // namespace tabopt::euler
