#include <algorithm>

#include <tabopt/solver/euler_model.hpp>

#include "euler/acoustics/acoustic_solver.hpp"
#include "euler/convection.hpp"
#include "euler/gas_law.hpp"

namespace tabopt {

struct EulerModel::Parts {
  Grid grid;
  Gas gas;
  bool viscous;
  euler::Pressure pressure;
  double speed;
  euler::Convection convection;
  euler::RowOperators operators;
  std::unique_ptr<euler::AcousticSolver> solver;
};

EulerModel::EulerModel(const Grid& grid, const Gas& gas, EulerSpace space, int threads) {
  const euler::Stencil stencil = euler::stencil_of(space);
  threads = std::max(threads, 1);
  parts_ = std::make_unique<Parts>(
      Parts{grid, gas, stencil.viscosity != 0, euler::Pressure(gas, 0), euler::wave_speed(gas, 0),
            euler::Convection(grid, gas, space, threads), euler::RowOperators(grid, stencil),
            euler::make_acoustic_solver(grid, stencil, threads)});
}

EulerModel::~EulerModel() = default;

void EulerModel::linearise(double excess_density) {
  parts_->pressure = euler::Pressure(parts_->gas, excess_density);
  parts_->speed = euler::wave_speed(parts_->gas, excess_density);
}

void EulerModel::explicit_term(std::span<const double> w, std::span<double> out) {
  explicit_term_in_pieces(w, [out](std::size_t first, std::span<const double> piece) {
    std::copy(piece.begin(), piece.end(), &out[first]);
  });
}

bool EulerModel::explicit_term_in_pieces(std::span<const double> w, const PieceHandler& take) {
  const auto take_term = [&](std::size_t first, std::span<const double> term, std::span<const double> /*w*/) {
    take(first, term);
  };
  parts_->convection.evaluate(parts_->pressure, {w.data()}, std::cref(take_term));
  return true;
}

bool EulerModel::solve_in_pieces(double t, std::span<const double> r, std::span<double> scratch,
                                 const StageHandler& take) {
  const Grid& grid = parts_->grid;
  const double speed = parts_->speed;
  if (grid.x.boundary == Boundary::zero_gradient || grid.y.boundary == Boundary::zero_gradient) return false;
  if (!parts_->solver->solve_density(t, speed, r.data(), scratch.data())) return false;
  parts_->convection.evaluate(parts_->pressure, {r.data(), scratch.data(), t * speed * speed}, take);
  return true;
}

void EulerModel::implicit_term(std::span<const double> w, std::span<double> out) {
  const Grid& grid = parts_->grid;
  const double speed = parts_->speed;
  euler::RowOperators& operators = parts_->operators;
  std::fill(out.begin(), out.end(), 0.0);
  for (std::size_t j = 0; j < grid.y.cells; ++j) {
    double* d = &out[j * grid.x.cells];
    double* mx = d + grid.cells();
    double* my = mx + grid.cells();
    operators.add_x_derivative(-1, euler::plane_of(grid, w.data(), 1), j, d, d);
    operators.add_y_derivative(-1, euler::plane_of(grid, w.data(), 2), j, d, d);
    operators.add_x_derivative(-speed * speed, euler::plane_of(grid, w.data(), 0), j, mx, mx);
    operators.add_y_derivative(-speed * speed, euler::plane_of(grid, w.data(), 0), j, my, my);
    for (std::size_t plane = 0; plane < 3 && parts_->viscous; ++plane) {
      double* row = d + plane * grid.cells();
      operators.add_viscosity(speed, euler::plane_of(grid, w.data(), plane), j, row, row);
    }
  }
}

void EulerModel::solve(double t, std::span<const double> r, std::span<double> w) {
  parts_->solver->solve(t, parts_->speed, r.data(), w.data());
}

}  // namespace tabopt
