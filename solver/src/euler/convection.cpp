#include "euler/convection.hpp"

#include <algorithm>
#include <cmath>

#include "parallel.hpp"

namespace tabopt::euler {
namespace {

using Row = Convection::Row;
using Faces = Convection::Faces;
constexpr std::size_t margin = Convection::margin;

/// The rows around a line of faces: rows[reach - 1] lies just below it and rows[reach] just above.
using Window = std::array<Row*, 2 * max_reach>;

struct InverseSpacings {
  double x;
  double y;
};

/// The row of the state that will be loaded next.
struct Upcoming {
  const double* d;
  std::size_t plane_size;
};

/// Works on whole cache lines, so also on a few stale values beyond the ghosts.
TABOPT_KERNEL void complete_row(Row& row, Pressure pressure, double base_density, std::size_t width,
                                Upcoming upcoming) {
  constexpr std::size_t line = 8;
  constexpr std::size_t first = margin - line / 2;
  const std::size_t end = first + line * (pieces(width, line) + 1);
  if (pressure.is_linear()) {
    std::fill(&row.fyy[first], &row.fyy[end], 0.0);
  } else {
    // In one loop the chain of dependent operations is too long for the processor to overlap. Memory would
    // idle meanwhile, so it fetches the next row.
    for (std::size_t block = first; block < end; block += line) {
      const double* wanted = upcoming.d + std::min(block - first, width - 1);
      for (std::size_t plane = 0; plane < 3; ++plane)
        __builtin_prefetch(wanted + plane * upcoming.plane_size, 0, 2);
#pragma omp simd
      for (std::size_t i = 0; i < line; ++i) row.fyy[block + i] = pressure.log_ratio(row.d[block + i]);
    }
#pragma omp simd
    for (std::size_t i = first; i < end; ++i) row.fyy[i] = pressure.remainder(row.d[i], row.fyy[i]);
  }
#pragma omp simd
  for (std::size_t i = first; i < end; ++i) {
    const double inverse_density = 1 / (base_density + row.d[i]);
    const double mx = row.mx[i];
    const double my = row.my[i];
    const double u = mx * inverse_density;
    const double v = my * inverse_density;
    const double remainder = row.fyy[i];
    row.u[i] = std::abs(u);
    row.v[i] = std::abs(v);
    row.fxx[i] = mx * u + remainder;
    row.fxy[i] = mx * my * inverse_density;
    row.fyy[i] = my * v + remainder;
  }
}

/// The cells on both sides of the left face of cell i.
struct AlongRow {
  const Row* row;

  template <std::size_t M>
  [[nodiscard]] TABOPT_INLINE double ahead(Convection::Line Row::*line, std::size_t i) const {
    return (row->*line)[i + M];
  }
  template <std::size_t M>
  [[nodiscard]] TABOPT_INLINE double behind(Convection::Line Row::*line, std::size_t i) const {
    return (row->*line)[i - M - 1];
  }
};

/// The cells on both sides of a face between two rows.
template <std::size_t Reach>
struct AcrossRows {
  Window rows;

  template <std::size_t M>
  [[nodiscard]] TABOPT_INLINE double ahead(Convection::Line Row::*line, std::size_t i) const {
    return (std::get<Reach + M>(rows)->*line)[i];
  }
  template <std::size_t M>
  [[nodiscard]] TABOPT_INLINE double behind(Convection::Line Row::*line, std::size_t i) const {
    return (std::get<Reach - M - 1>(rows)->*line)[i];
  }
};

/// The centred part of a face flux, from the pair of cells number M on.
template <EulerSpace Space, std::size_t M = 0, class Cells>
TABOPT_INLINE double centred(const Cells& cells, Convection::Line Row::*f, std::size_t i) {
  constexpr double weight = std::get<M>(stencil_of(Space).flux);
  const double term = weight * (cells.template ahead<M>(f, i) + cells.template behind<M>(f, i));
  if constexpr (M + 1 < stencil_of(Space).reach) {
    return term + centred<Space, M + 1>(cells, f, i);
  } else {
    return term;
  }
}

/// The dissipative part, over max(|u_i|, |u_{i+1}|).
template <EulerSpace Space, std::size_t M = 0, class Cells>
TABOPT_INLINE double dissipation(const Cells& cells, Convection::Line Row::*w, std::size_t i) {
  constexpr double weight = 2 * std::get<M>(stencil_of(Space).dissipation);
  const double term = weight * (cells.template ahead<M>(w, i) - cells.template behind<M>(w, i));
  if constexpr (M + 1 < stencil_of(Space).reach) {
    return term + dissipation<Space, M + 1>(cells, w, i);
  } else {
    return term;
  }
}

template <EulerSpace Space>
TABOPT_INLINE void fluxes(const Window& rows, Convection::Scratch& scratch, InverseSpacings inverse,
                          std::size_t width) {
  Faces& left = scratch.left;
  Faces& below = scratch.below;
  Faces& balance = scratch.balance;
  constexpr std::size_t reach = stencil_of(Space).reach;
  const AlongRow x{std::get<reach - 1>(rows)};
#pragma omp simd
  for (std::size_t i = margin; i < margin + width + 1; ++i) {
    const double speed = larger(x.ahead<0>(&Row::u, i), x.behind<0>(&Row::u, i));
    left.d[i] = speed * dissipation<Space>(x, &Row::d, i);
    left.mx[i] = speed * dissipation<Space>(x, &Row::mx, i) + centred<Space>(x, &Row::fxx, i);
    left.my[i] = speed * dissipation<Space>(x, &Row::my, i) + centred<Space>(x, &Row::fxy, i);
  }
  const AcrossRows<reach> y{rows};
#pragma omp simd
  for (std::size_t i = margin; i < margin + width; ++i) {
    const double speed = larger(y.template ahead<0>(&Row::v, i), y.template behind<0>(&Row::v, i));
    const double d = speed * dissipation<Space>(y, &Row::d, i);
    const double mx = speed * dissipation<Space>(y, &Row::mx, i) + centred<Space>(y, &Row::fxy, i);
    const double my = speed * dissipation<Space>(y, &Row::my, i) + centred<Space>(y, &Row::fyy, i);
    balance.d[i] = (left.d[i] - left.d[i + 1]) * inverse.x + (below.d[i] - d) * inverse.y;
    balance.mx[i] = (left.mx[i] - left.mx[i + 1]) * inverse.x + (below.mx[i] - mx) * inverse.y;
    balance.my[i] = (left.my[i] - left.my[i + 1]) * inverse.x + (below.my[i] - my) * inverse.y;
    below.d[i] = d;
    below.mx[i] = mx;
    below.my[i] = my;
  }
}

/// Writes the flux balance of the row below the window's faces, and leaves the fluxes through those in
/// `below`.
TABOPT_KERNEL void balance_row(EulerSpace space, const Window& rows, Convection::Scratch& scratch,
                               InverseSpacings inverse, std::size_t width) {
  if (space == EulerSpace::upwind) {
    fluxes<EulerSpace::upwind>(rows, scratch, inverse, width);
  } else if (space == EulerSpace::third) {
    fluxes<EulerSpace::third>(rows, scratch, inverse, width);
  } else {
    fluxes<EulerSpace::fifth>(rows, scratch, inverse, width);
  }
}

}  // namespace

Convection::Convection(const Grid& grid, const Gas& gas, EulerSpace space, int threads)
    : grid_(grid),
      base_density_(gas.base_density),
      space_(space),
      threads_(threads),
      tiles_(tiles_of(grid)),
      scratch_(static_cast<std::size_t>(threads)) {}

void Convection::evaluate(const Pressure& pressure, const double* w, const PieceHandler& take) {
  parallel_for(tiles_.size(), threads_, [&](std::size_t tile, std::size_t thread) {
    evaluate_tile(tiles_[tile], pressure, w, take, scratch_[thread]);
  });
}

void Convection::evaluate_tile(const Tile& tile, const Pressure& pressure, const double* w,
                               const PieceHandler& take, Scratch& scratch) const {
  const std::size_t reach = stencil_of(space_).reach;
  const auto halo = static_cast<Index>(reach);
  const auto first_row = static_cast<Index>(tile.j);
  const Index first_column = static_cast<Index>(tile.i) - halo;
  const std::size_t count = tile.width + 2 * reach;
  const InverseSpacings inverse{1 / grid_.x.spacing(), 1 / grid_.y.spacing()};
  Window rows{};
  std::transform(scratch.rows.begin(), scratch.rows.end(), rows.begin(), [](Row& row) { return &row; });

  for (Index j = first_row - halo; j < first_row + static_cast<Index>(tile.height) + halo; ++j) {
    std::rotate(rows.begin(), rows.begin() + 1, rows.begin() + 2 * halo);
    Row& newest = *rows.at(2 * reach - 1);
    load_state_row(grid_, w, j, first_column, count,
                   {&newest.d[margin - reach], &newest.mx[margin - reach], &newest.my[margin - reach]});
    const auto next =
        static_cast<std::size_t>(std::clamp<Index>(j + 1, 0, static_cast<Index>(grid_.y.cells) - 1));
    complete_row(newest, pressure, base_density_, tile.width,
                 {w + next * grid_.x.cells + tile.i, grid_.cells()});

    // The row below the tile only supplies the first fluxes.
    const Index done = j - halo;
    if (done >= first_row - 1) balance_row(space_, rows, scratch, inverse, tile.width);
    if (done < first_row) continue;
    const std::size_t cell = static_cast<std::size_t>(done) * grid_.x.cells + tile.i;
    take(cell, {&scratch.balance.d[margin], tile.width});
    take(cell + grid_.cells(), {&scratch.balance.mx[margin], tile.width});
    take(cell + 2 * grid_.cells(), {&scratch.balance.my[margin], tile.width});
  }
}

}  // namespace tabopt::euler
