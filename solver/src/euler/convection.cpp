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

/// The rows of the three planes that will be loaded next.
using Upcoming = std::array<const double*, 3>;

constexpr std::size_t cells_a_line = 8;
constexpr std::size_t first_completed = margin - cells_a_line / 2;

/// Works on whole cache lines, so also on a few stale values beyond the ghosts. With no terms of a series,
/// the pressure's remainder must be in `fyy` already. It fetches the next row, as memory would otherwise
/// idle.
template <std::size_t Terms>
TABOPT_INLINE void complete_row_with(Row& row, Pressure pressure, double base_density, std::size_t width,
                                     Upcoming upcoming) {
  for (std::size_t block = 0; block < width + cells_a_line; block += cells_a_line) {
    for (const double* plane : upcoming) __builtin_prefetch(plane + std::min(block, width - 1), 0, 2);
#pragma omp simd
    for (std::size_t k = 0; k < cells_a_line; ++k) {
      const std::size_t i = first_completed + block + k;
      const double inverse_density = 1 / (base_density + row.d[i]);
      const double mx = row.mx[i];
      const double my = row.my[i];
      const double u = mx * inverse_density;
      const double v = my * inverse_density;
      double remainder = 0;
      if constexpr (Terms > 0) {
        remainder = pressure.remainder_by_series<Terms>(row.d[i]);
      } else {
        remainder = row.fyy[i];
      }
      row.u[i] = std::abs(u);
      row.v[i] = std::abs(v);
      row.fxx[i] = mx * u + remainder;
      row.fxy[i] = mx * my * inverse_density;
      row.fyy[i] = my * v + remainder;
    }
  }
}

TABOPT_KERNEL void complete_row(Row& row, Pressure pressure, double base_density, std::size_t width,
                                std::size_t reach, Upcoming upcoming) {
  using Series = BinomialSeries<2>;
  const std::size_t terms = pressure.terms_for(&row.d[margin - reach], width + 2 * reach);
  if (terms == Series::few_terms)
    return complete_row_with<Series::few_terms>(row, pressure, base_density, width, upcoming);
  if (terms == Series::many_terms)
    return complete_row_with<Series::many_terms>(row, pressure, base_density, width, upcoming);
  // In one loop the chain of dependent operations is too long for the processor to overlap.
  const std::size_t end = margin + width + reach;
#pragma omp simd
  for (std::size_t i = first_completed; i < end; ++i) row.fyy[i] = pressure.log_ratio(row.d[i]);
#pragma omp simd
  for (std::size_t i = first_completed; i < end; ++i) row.fyy[i] = pressure.remainder(row.d[i], row.fyy[i]);
  complete_row_with<0>(row, pressure, base_density, width, upcoming);
}

/// The momenta before the gradient is taken from them, and the rows of the density around their own.
struct Gradient {
  const double* mx;
  const double* my;
  std::array<const double*, 2 * max_reach + 1> d;
  InverseSpacings factors;
};

template <EulerSpace Space>
TABOPT_INLINE void subtract_gradient_in(const Gradient from, Row& row, std::size_t first, std::size_t count) {
  constexpr Stencil stencil = stencil_of(Space);
  constexpr std::size_t reach = stencil.reach;
#pragma omp simd
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t i = first + k;
    double along_x = 0;
    double along_y = 0;
#pragma GCC unroll 3
    for (std::size_t m = 1; m <= reach; ++m) {
      along_x += stencil.derivative[m - 1] * (from.d[reach][i + m] - from.d[reach][i - m]);
      along_y += stencil.derivative[m - 1] * (from.d[reach + m][i] - from.d[reach - m][i]);
    }
    row.d[i] = from.d[reach][i];
    row.mx[i] = from.mx[k] - from.factors.x * along_x;
    row.my[i] = from.my[k] - from.factors.y * along_y;
  }
}

TABOPT_KERNEL void subtract_gradient(EulerSpace space, const Gradient& from, Row& row, std::size_t first,
                                     std::size_t count) {
  if (space == EulerSpace::third) {
    subtract_gradient_in<EulerSpace::third>(from, row, first, count);
  } else {
    subtract_gradient_in<EulerSpace::fifth>(from, row, first, count);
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

void Convection::evaluate(const Pressure& pressure, const Source& source, const StageHandler& take) {
  parallel_for(tiles_.size(), threads_, [&](std::size_t tile, std::size_t thread) {
    evaluate_tile(tiles_[tile], pressure, source, take, scratch_[thread]);
  });
}

/// Rows come in rising order, from the lowest ghost row of the tile on.
void Convection::load_solved_row(const Tile& tile, const Source& source, Index j, Scratch& scratch,
                                 Row& row) const {
  const std::size_t reach = stencil_of(space_).reach;
  const auto halo = static_cast<Index>(reach);
  const auto first_column = static_cast<Index>(tile.i);
  const auto densities = [&](Index line) {
    return scratch.densities.at((line + 2 * halo) % (2 * halo + 1)).data();
  };
  const bool lowest = j == static_cast<Index>(tile.j) - halo;
  for (Index line = lowest ? j - halo : j + halo; line <= j + halo; ++line) {
    plane_of(grid_, source.d, 0)
        .load(line, first_column - 2 * halo, tile.width + 4 * reach, densities(line) + margin - 2 * reach);
  }
  Gradient gradient{
      nullptr, nullptr, {}, {source.factor / grid_.x.spacing(), source.factor / grid_.y.spacing()}};
  for (Index k = 0; k <= 2 * halo; ++k) gradient.d.at(k) = densities(j - halo + k);
  const bool ghost_row = j < 0 || j >= static_cast<Index>(grid_.y.cells);
  const auto load = [&](Index offset, std::size_t count, bool has_ghosts) {
    const std::size_t first = margin + offset;
    if (has_ghosts) {
      plane_of(grid_, source.w, 1).load(j, first_column + offset, count, &row.mx[first]);
      plane_of(grid_, source.w, 2).load(j, first_column + offset, count, &row.my[first]);
    }
    gradient.mx = has_ghosts ? &row.mx[first] : source.w + grid_.cells() + j * grid_.x.cells + tile.i;
    gradient.my = has_ghosts ? &row.my[first] : gradient.mx + grid_.cells();
    subtract_gradient(space_, gradient, row, first, count);
  };
  load(0, tile.width, ghost_row);
  load(-halo, reach, true);
  load(static_cast<Index>(tile.width), reach, true);
}

void Convection::evaluate_tile(const Tile& tile, const Pressure& pressure, const Source& source,
                               const StageHandler& take, Scratch& scratch) const {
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
    if (source.d != nullptr) {
      load_solved_row(tile, source, j, scratch, newest);
    } else {
      load_state_row(grid_, source.w, j, first_column, count,
                     {&newest.d[margin - reach], &newest.mx[margin - reach], &newest.my[margin - reach]});
    }
    const auto start_of = [&](Index line) {
      return std::clamp<Index>(line, 0, static_cast<Index>(grid_.y.cells) - 1) * grid_.x.cells + tile.i;
    };
    const double* next = source.w + start_of(j + 1);
    complete_row(newest, pressure, base_density_, tile.width, reach,
                 {source.d != nullptr ? source.d + start_of(j + 1 + halo) : next, next + grid_.cells(),
                  next + 2 * grid_.cells()});

    // The row below the tile only supplies the first fluxes.
    const Index done = j - halo;
    if (done >= first_row - 1) balance_row(space_, rows, scratch, inverse, tile.width);
    if (done < first_row) continue;
    const std::size_t cell = static_cast<std::size_t>(done) * grid_.x.cells + tile.i;
    const Row& values = *rows.at(reach - 1);
    take(cell, {&scratch.balance.d[margin], tile.width}, {&values.d[margin], tile.width});
    take(cell + grid_.cells(), {&scratch.balance.mx[margin], tile.width}, {&values.mx[margin], tile.width});
    take(cell + 2 * grid_.cells(), {&scratch.balance.my[margin], tile.width},
         {&values.my[margin], tile.width});
  }
}

}  // namespace tabopt::euler
