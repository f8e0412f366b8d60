#include "euler/acoustics/elimination.hpp"

#include <array>

#include "kernel.hpp"

namespace tabopt::euler {
namespace {

TABOPT_KERNEL RowSums sums_of(const double* row, std::size_t count) {
  constexpr std::size_t lanes = 8;
  std::array<double, lanes> sums{};
  double* sum = sums.data();
  const std::size_t whole = count - count % lanes;
  for (std::size_t i = 0; i < whole; i += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      sum[lane] += row[i + lane];
    }
  }
  for (std::size_t i = whole; i < count; ++i) {
    sum[i - whole] += row[i];
  }
  const double even = (sums[0] + sums[2]) + (sums[4] + sums[6]);
  const double odd = (sums[1] + sums[3]) + (sums[5] + sums[7]);
  return {even + odd, even - odd};
}

}  // namespace

RowSums density_source(RowOperators& operators, const Grid& grid, double t, const double* r, std::size_t j,
                       double* out) {
  const double* rd = r + j * grid.x.cells;
  operators.add_divergence(-t, plane_of(grid, r, 1), plane_of(grid, r, 2), j, rd, out);
  return sums_of(rd, grid.x.cells);
}

void recover_momenta(RowOperators& operators, const Grid& grid, double factor, const double* r, std::size_t j,
                     double* w) {
  const std::size_t mx = grid.cells() + j * grid.x.cells;
  const std::size_t my = mx + grid.cells();
  operators.add_x_derivative(-factor, plane_of(grid, w, 0), j, r + mx, w + mx);
  operators.add_y_derivative(-factor, plane_of(grid, w, 0), j, r + my, w + my);
}

RowSums still_modes(std::span<const RowSums> rows, double RowSums::*along_x) {
  RowSums sums{};
  for (std::size_t j = 0; j < rows.size(); ++j) {
    sums.plain += rows[j].*along_x;
    sums.alternating += j % 2 == 0 ? rows[j].*along_x : -(rows[j].*along_x);
  }
  return sums;
}

}  // namespace tabopt::euler
