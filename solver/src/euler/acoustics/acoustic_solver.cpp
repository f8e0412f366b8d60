#include "euler/acoustics/acoustic_solver.hpp"

#include "euler/acoustics/open_ends.hpp"

namespace tabopt::euler {

std::unique_ptr<AcousticSolver> make_acoustic_solver(const Grid& grid, const Stencil& stencil, int threads) {
  if (grid.x.boundary == Boundary::periodic && grid.y.boundary == Boundary::periodic) {
    return make_periodic_solver(grid, stencil, threads);
  }
  const auto ends_meet = [](const Axis& axis) {
    return axis.boundary == Boundary::zero_gradient && axis.cells < SecondDifference::least_open_cells;
  };
  if (stencil.viscosity != 0 || ends_meet(grid.x) || ends_meet(grid.y))
    return make_modal_solver(grid, stencil, threads);
  return make_cosine_solver(grid, stencil, threads);
}

}  // namespace tabopt::euler
