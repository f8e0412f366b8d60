#include "euler/detector/rough_extrema.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernel.hpp"
#include "parallel.hpp"

namespace tabopt::euler {
namespace {

constexpr std::size_t reach = 2;
constexpr std::size_t task_rows = 32;

/// Five lines of values, the third of which is judged.
using Lines = std::array<const double*, 2 * reach + 1>;

/// The share of each cell that would bring its prominence down to the tolerance. Returns how many are
/// positive.
TABOPT_KERNEL double find_shares(Lines lines, double tolerance, double* shares, std::size_t count) {
  const double* far_behind = lines[0];
  const double* behind = lines[1];
  const double* middle = lines[2];
  const double* ahead = lines[3];
  const double* far_ahead = lines[4];
  // Most rows have no cell that stands out even on one side.
  double steepest = 0;
#pragma omp simd reduction(max : steepest)
  for (std::size_t i = 0; i < count; ++i) {
    steepest = larger(larger(std::abs(ahead[i] - middle[i]), std::abs(far_ahead[i] - middle[i])), steepest);
    shares[i] = 0;
  }
  if (steepest <= tolerance) return 0;
  double found = 0;
#pragma omp simd reduction(+ : found)
  for (std::size_t i = 0; i < count; ++i) {
    const double bend = behind[i] + ahead[i] - 2 * middle[i];
    // Heights above the cell for a trough, and depths below it for a peak.
    const double sign = std::copysign(1.0, bend);
    const double b2 = sign * (far_behind[i] - middle[i]);
    const double b1 = sign * (behind[i] - middle[i]);
    const double a1 = sign * (ahead[i] - middle[i]);
    const double a2 = sign * (far_ahead[i] - middle[i]);
    const double excess = smaller(larger(b1, b2), larger(a1, a2)) - tolerance;
    const double curvature = b1 + a1;
    const double least = smaller(curvature, smaller(b2 - 2 * b1, a2 - 2 * a1));
    const double most = larger(curvature, larger(b2 - 2 * b1, a2 - 2 * a1));
    const bool rough = (excess > 0) & (2 * least < most);
    shares[i] = rough ? excess / curvature : 0;
    found += rough ? 1 : 0;
  }
  return found;
}

}  // namespace

RoughExtrema::RoughExtrema(const Grid& grid, double base_density, int threads)
    : grid_(grid),
      base_density_(base_density),
      threads_(threads),
      shares_(static_cast<std::size_t>(threads),
              {std::vector<double>(grid.x.cells + 2 * reach), std::vector<double>(grid.x.cells),
               std::vector<double>(grid.x.cells)}),
      found_in_rows_(grid.y.cells) {
  before_.reserve(3 * grid.cells());
}

std::size_t RoughExtrema::find_in_row(const double* w, std::size_t j, double tolerance,
                                      Shares& shares) const {
  const Plane density = plane_of(grid_, w, 0);
  const auto row = static_cast<Index>(j);
  density.load(row, -Index{reach}, shares.padded.size(), shares.padded.data());
  Lines along_x{};
  Lines along_y{};
  for (std::size_t k = 0; k < along_x.size(); ++k) {
    along_x[k] = &shares.padded[k];
    along_y[k] = density.row(row + static_cast<Index>(k) - Index{reach}, nullptr);
  }
  return static_cast<std::size_t>(find_shares(along_x, tolerance, shares.x.data(), grid_.x.cells) +
                                  find_shares(along_y, tolerance, shares.y.data(), grid_.x.cells));
}

bool RoughExtrema::is_compressed(Index i, Index j, Step step, double tolerance) const {
  const auto velocity = [&](std::size_t plane, Index column, Index row) {
    double excess = 0;
    double momentum = 0;
    plane_of(grid_, before_.data(), 0).load(row, column, 1, &excess);
    plane_of(grid_, before_.data(), plane).load(row, column, 1, &momentum);
    return momentum / (base_density_ + excess);
  };
  const double dx = grid_.x.spacing();
  const double dy = grid_.y.spacing();
  double divergence = 0;
  double curl = 0;
  for (const Index side : {-1, 1}) {
    const Index p = i + side * step.x;
    const Index q = j + side * step.y;
    const auto along_x = [&](std::size_t plane) {
      return (velocity(plane, p + 1, q) - velocity(plane, p - 1, q)) / dx;
    };
    const auto along_y = [&](std::size_t plane) {
      return (velocity(plane, p, q + 1) - velocity(plane, p, q - 1)) / dy;
    };
    divergence += std::abs(along_x(1) + along_y(2));
    curl += std::abs(along_x(2) - along_y(1));
  }
  return (divergence - curl) * (step.x != 0 ? dx : dy) > tolerance;
}

void RoughExtrema::mix(Index i, Index j, Step step, double share, std::span<double> w) const {
  const auto nx = static_cast<Index>(grid_.x.cells);
  const auto ny = static_cast<Index>(grid_.y.cells);
  const bool periodic = (step.x != 0 ? grid_.x : grid_.y).boundary == Boundary::periodic;
  for (const Index side : {-1, 1}) {
    const Index p = i + side * step.x;
    const Index q = j + side * step.y;
    if (!periodic && (p < 0 || p == nx || q < 0 || q == ny)) continue;
    const Index cell = j * nx + i;
    const Index neighbour = (q + ny) % ny * nx + (p + nx) % nx;
    for (Index plane = 0; plane < 3 * nx * ny; plane += nx * ny) {
      const double flux = share * (before_[plane + cell] - before_[plane + neighbour]);
      w[plane + cell] -= flux;
      w[plane + neighbour] += flux;
    }
  }
}

bool RoughExtrema::treat_each(std::span<const double> w, double tolerance,
                              const std::function<bool(const RoughCell&)>& remedy) {
  parallel_for_groups(grid_.y.cells, task_rows, threads_, [&](std::size_t j, std::size_t thread) {
    found_in_rows_[j] = find_in_row(w.data(), j, tolerance, shares_[thread]);
  });
  if (std::accumulate(found_in_rows_.begin(), found_in_rows_.end(), std::size_t{0}) == 0) return false;

  before_.assign(w.begin(), w.end());
  Shares& shares = shares_.front();
  const Plane density = plane_of(grid_, before_.data(), 0);
  bool treated = false;
  for (Index j = 0; j < std::ssize(found_in_rows_); ++j) {
    if (found_in_rows_[j] == 0) continue;
    find_in_row(before_.data(), j, tolerance, shares);
    const double* row = &shares.padded[reach];
    const double* below = density.row(j - 1, nullptr);
    const double* above = density.row(j + 1, nullptr);
    for (Index i = 0; i < std::ssize(shares.x); ++i) {
      if (shares.x[i] != 0)
        treated |= remedy({i, j, 0, shares.x[i], std::abs(row[i - 1] + row[i + 1] - 2 * row[i])});
      if (shares.y[i] != 0)
        treated |= remedy({i, j, 1, shares.y[i], std::abs(below[i] + above[i] - 2 * row[i])});
    }
  }
  return treated;
}

bool RoughExtrema::smooth(std::span<double> w, Tolerances tolerances) {
  return treat(w, tolerances.density, [&](const RoughCell& cell) {
    const Step step = cell.axis == 0 ? Step{1, 0} : Step{0, 1};
    if (!is_compressed(cell.i, cell.j, step, tolerances.velocity)) return false;
    mix(cell.i, cell.j, step, cell.share(), w);
    return true;
  });
}

}  // namespace tabopt::euler
