#include "euler/stencil.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernel.hpp"

namespace tabopt::euler {
namespace {

using Differences = std::array<Difference, 2 * max_reach>;

template <std::size_t Terms>
TABOPT_INLINE void add_terms(const Differences& terms, const double* base, double* out, std::size_t count) {
  std::array<Difference, Terms> used;
  std::copy_n(terms.begin(), Terms, used.begin());
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    double sum = used[0].weight * (used[0].plus[i] - used[0].minus[i]);
#pragma GCC unroll 6
    for (std::size_t k = 1; k < Terms; ++k) sum += used[k].weight * (used[k].plus[i] - used[k].minus[i]);
    out[i] = base[i] + sum;
  }
}

TABOPT_KERNEL void add_differences(const Differences& terms, std::size_t used, const double* base,
                                   double* out, std::size_t count) {
  if (used == 1) add_terms<1>(terms, base, out, count);
  if (used == 2) add_terms<2>(terms, base, out, count);
  if (used == 3) add_terms<3>(terms, base, out, count);
  if (used == 4) add_terms<4>(terms, base, out, count);
  if (used == 6) add_terms<6>(terms, base, out, count);
}

TABOPT_KERNEL void copy_planes(const double* in, std::size_t plane_size, std::array<double*, 3> out,
                               std::size_t count) {
  double* d = out[0];
  double* mx = out[1];
  double* my = out[2];
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    d[i] = in[i];
    mx[i] = in[plane_size + i];
    my[i] = in[2 * plane_size + i];
  }
}

double angle_of(std::size_t mode, std::size_t period) {
  return 2 * std::numbers::pi * static_cast<double>(mode) / static_cast<double>(period);
}

}  // namespace

double Stencil::wave_number(std::size_t mode, std::size_t period) const {
  double k = 0;
  if (2 * mode % period != 0) {
    for (std::size_t m = 1; m <= reach; ++m) {
      k += 2 * derivative.at(m - 1) * std::sin(angle_of(m * mode, period));
    }
  }
  return k;
}

double Stencil::damping(std::size_t mode, std::size_t period) const {
  const double half_sine = std::sin(angle_of(mode, period) / 2);
  return viscosity * 4 * half_sine * half_sine;
}

void Plane::load(Index j, Index first, std::size_t count, double* out) const {
  const auto nx = static_cast<Index>(grid->x.cells);
  const GhostSource line = source_of(grid->y, j);
  const double* in = values + line.cell * nx;
  const Index end = first + static_cast<Index>(count);
  const Index inner_first = std::clamp<Index>(0, first, end);
  const Index inner_end = std::clamp(nx, first, end);
  const auto load_ghost = [&](Index i) {
    const GhostSource source = source_of(grid->x, i);
    out[i - first] = source.mirrored && normal == Normal::x ? -in[source.cell] : in[source.cell];
  };
  if (inner_first < inner_end) std::copy(in + inner_first, in + inner_end, out + (inner_first - first));
  for (Index i = first; i < inner_first; ++i) {
    load_ghost(i);
  }
  for (Index i = inner_end; i < end; ++i) {
    load_ghost(i);
  }
  if (line.mirrored && normal == Normal::y) {
    std::transform(out, out + count, out, [](double value) { return -value; });
  }
}

const double* Plane::row(Index j, double* spare) const {
  const GhostSource line = source_of(grid->y, j);
  if (line.mirrored && normal == Normal::y) {
    load(j, 0, grid->x.cells, spare);
    return spare;
  }
  return values + line.cell * static_cast<Index>(grid->x.cells);
}

void load_state_row(const Grid& grid, const double* state, Index j, Index first, std::size_t count,
                    std::array<double*, 3> out) {
  const auto nx = static_cast<Index>(grid.x.cells);
  const Index end = first + static_cast<Index>(count);
  const bool ghost_row = j < 0 || j >= static_cast<Index>(grid.y.cells);
  const Index inner_first = ghost_row ? end : std::max<Index>(first, 0);
  const Index inner_end = ghost_row ? end : std::min(end, nx);
  for (std::size_t plane = 0; plane < out.size(); ++plane) {
    const Plane field = plane_of(grid, state, plane);
    if (first < inner_first) field.load(j, first, inner_first - first, out[plane]);
    if (inner_end < end) field.load(j, inner_end, end - inner_end, out[plane] + (inner_end - first));
    out[plane] += inner_first - first;
  }
  if (!ghost_row) copy_planes(state + j * nx + inner_first, grid.cells(), out, inner_end - inner_first);
}

RowOperators::RowOperators(const Grid& grid, const Stencil& stencil)
    : stencil_(stencil), cells_(grid.x.cells), scratch_((2 * max_reach + 2) * cells_ + 2 * max_reach) {}

const double* RowOperators::padded_row(const Plane& plane, std::size_t j) {
  const auto reach = static_cast<Index>(stencil_.reach);
  plane.load(static_cast<Index>(j), -reach, cells_ + 2 * stencil_.reach, scratch_.data());
  return scratch_.data() + reach;
}

const double* RowOperators::shifted_row(const Plane& plane, std::size_t j, Index shift) {
  const auto slot = static_cast<std::size_t>(shift + static_cast<Index>(max_reach));
  return plane.row(static_cast<Index>(j) + shift, &scratch_[(slot + 1) * cells_ + 2 * max_reach]);
}

Difference RowOperators::y_difference(double factor, const Plane& plane, std::size_t j,
                                      std::size_t distance) {
  const auto shift = static_cast<Index>(distance);
  return {factor * stencil_.derivative.at(distance - 1) / plane.grid->y.spacing(),
          shifted_row(plane, j, shift), shifted_row(plane, j, -shift)};
}

void RowOperators::add_x_derivative(double factor, const Plane& plane, std::size_t j, const double* base,
                                    double* out) {
  add_derivatives(factor, plane, nullptr, j, base, out);
}

void RowOperators::add_divergence(double factor, const Plane& x, const Plane& y, std::size_t j,
                                  const double* base, double* out) {
  add_derivatives(factor, x, &y, j, base, out);
}

void RowOperators::add_derivatives(double factor, const Plane& x, const Plane* y, std::size_t j,
                                   const double* base, double* out) {
  const std::size_t reach = stencil_.reach;
  const double scale = factor / x.grid->x.spacing();
  Differences across;
  for (std::size_t m = 1; m <= reach && y != nullptr; ++m) across.at(m - 1) = y_difference(factor, *y, j, m);
  const auto add = [&](const double* q, std::size_t first, std::size_t count) {
    Differences terms;
    for (std::size_t m = 0; m < reach; ++m) {
      terms.at(m) = {scale * stencil_.derivative.at(m), q + m + 1, q - m - 1};
      if (y != nullptr)
        terms.at(reach + m) = {across.at(m).weight, across.at(m).plus + first, across.at(m).minus + first};
    }
    add_differences(terms, y != nullptr ? 2 * reach : reach, base + first, out + first, count);
  };
  constexpr std::size_t edge = 4;
  if (cells_ < 2 * edge) {
    add(padded_row(x, j), 0, cells_);
    return;
  }
  // Only the ends need ghosts, and so a copy.
  add(x.values + j * cells_ + edge, edge, cells_ - 2 * edge);
  for (const std::size_t first : {std::size_t{0}, cells_ - edge}) {
    x.load(static_cast<Index>(j), static_cast<Index>(first) - static_cast<Index>(reach), edge + 2 * reach,
           scratch_.data());
    add(&scratch_[reach], first, edge);
  }
}

void RowOperators::add_y_derivative(double factor, const Plane& plane, std::size_t j, const double* base,
                                    double* out) {
  Differences terms;
  for (std::size_t m = 1; m <= stencil_.reach; ++m) terms.at(m - 1) = y_difference(factor, plane, j, m);
  add_differences(terms, stencil_.reach, base, out, cells_);
}

void RowOperators::add_viscosity(double factor, const Plane& plane, std::size_t j, const double* base,
                                 double* out) {
  const double* q = padded_row(plane, j);
  const double along_x = factor * stencil_.viscosity / plane.grid->x.spacing();
  add_differences({{{along_x, q + 1, q}, {along_x, q - 1, q}}}, 2, base, out, cells_);
  q = shifted_row(plane, j, 0);
  const double along_y = factor * stencil_.viscosity / plane.grid->y.spacing();
  add_differences({{{along_y, shifted_row(plane, j, 1), q}, {along_y, shifted_row(plane, j, -1), q}}}, 2, out,
                  out, cells_);
}

std::vector<Tile> tiles_of(const Grid& grid) {
  std::vector<Tile> tiles;
  for (std::size_t j = 0; j < grid.y.cells; j += Tile::max_height) {
    for (std::size_t i = 0; i < grid.x.cells; i += Tile::max_width) {
      tiles.push_back(
          {i, j, std::min(Tile::max_width, grid.x.cells - i), std::min(Tile::max_height, grid.y.cells - j)});
    }
  }
  return tiles;
}

}  // namespace tabopt::euler
