#include <algorithm>
#include <cmath>
#include <numeric>

#include <tabopt/solver/flow.hpp>

#include "euler/stencil.hpp"

namespace tabopt {

namespace {

std::vector<double> vorticity_of(const Flow& flow) {
  const Grid& grid = flow.grid;
  const std::vector<double> u = flow.values(Field::velocity_x);
  const std::vector<double> v = flow.values(Field::velocity_y);
  std::vector<double> vorticity(grid.cells());
  euler::RowOperators operators(grid, euler::stencil_of(EulerSpace::third));
  for (std::size_t j = 0; j < grid.y.cells; ++j) {
    double* row = &vorticity[j * grid.x.cells];
    operators.add_x_derivative(1, {&grid, v.data(), euler::Normal::y}, j, row, row);
    operators.add_y_derivative(-1, {&grid, u.data(), euler::Normal::x}, j, row, row);
  }
  return vorticity;
}

double value_of(Field field, double base_density, double excess, double mx, double my) {
  switch (field) {
    case Field::density:
      return base_density + excess;
    case Field::excess_density:
      return excess;
    case Field::momentum:
      return std::hypot(mx, my);
    case Field::momentum_x:
      return mx;
    case Field::momentum_y:
      return my;
    default:
      return (field == Field::velocity_x ? mx : my) / (base_density + excess);
  }
}

}  // namespace

Flow Flow::at_rest(const Grid& grid, const Gas& gas) {
  return {grid, gas, 0, make_state(3 * grid.cells()), std::nullopt};
}

void Flow::set(std::size_t cell, double excess_density, double u, double v) {
  w[cell] = excess_density;
  w[cell + grid.cells()] = (gas.base_density + excess_density) * u;
  w[cell + 2 * grid.cells()] = (gas.base_density + excess_density) * v;
}

std::vector<double> Flow::values(Field field) const {
  if (field == Field::vorticity) return vorticity_of(*this);
  const std::size_t cells = grid.cells();
  std::vector<double> result(cells);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    result[cell] = value_of(field, gas.base_density, w[cell], w[cell + cells], w[cell + 2 * cells]);
  }
  return result;
}

double density_deviation(const Flow& flow) {
  const std::span<const double> excess = flow.plane(0);
  const double mean = std::accumulate(excess.begin(), excess.end(), 0.0) / static_cast<double>(excess.size());
  double sum = 0;
  for (const double d : excess) sum += (d - mean) * (d - mean);
  return std::sqrt(sum);
}

double density_variation(const Flow& flow) {
  const std::size_t nx = flow.grid.x.cells;
  double sum = 0;
  for (std::size_t j = 0; j < flow.grid.y.cells; ++j) {
    const std::span<const double> row = flow.plane(0).subspan(j * nx, nx);
    for (std::size_t i = 1; i < nx; ++i) sum += std::abs(row[i] - row[i - 1]);
    if (flow.grid.x.boundary == Boundary::periodic) sum += std::abs(row.front() - row.back());
  }
  return sum / static_cast<double>(flow.grid.y.cells);
}

}  // namespace tabopt
