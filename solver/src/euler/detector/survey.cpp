#include "euler/detector/survey.hpp"

#include <algorithm>
#include <cmath>

#include "parallel.hpp"

namespace tabopt::euler {
namespace {

using Row = Surveyor::Row;

template <std::size_t Terms>
TABOPT_INLINE void complete_row_with(Row& row, InvariantTerm term, double base_density, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    const double inverse_density = 1 / (base_density + row.d[i]);
    row.u[i] = row.mx[i] * inverse_density;
    row.v[i] = row.my[i] * inverse_density;
    if constexpr (Terms > 0) {
      row.h[i] = term.by_series<Terms>(row.d[i]);
    } else {
      row.h[i] = term(row.d[i]);
    }
  }
}

TABOPT_KERNEL void complete_row(Row& row, const InvariantTerm& term, double base_density, std::size_t count) {
  using Series = BinomialSeries<1>;
  const std::size_t terms = term.terms_for(row.d.data(), count);
  if (terms == 0) complete_row_with<0>(row, term, base_density, count);
  if (terms == Series::few_terms) complete_row_with<Series::few_terms>(row, term, base_density, count);
  if (terms == Series::many_terms) complete_row_with<Series::many_terms>(row, term, base_density, count);
}

/// Running extremes, one for each column of a tile, so that the loops over rows need no reduction.
struct alignas(64) Columns {
  Surveyor::Line least_d, most_d, least_u, most_u, least_v, most_v, least_m, most_m;
  Surveyor::Line invariant_x, invariant_y, signal, jacobian;
  Surveyor::Line poison;  ///< NaN once a value is not finite or a density not positive, and otherwise 0.

  explicit Columns(std::size_t count) {
    for (Surveyor::Line* line : {&least_d, &least_u, &least_v, &least_m}) {
      std::fill_n(line->begin(), count, Survey::nothing.min);
    }
    for (Surveyor::Line* line :
         {&most_d, &most_u, &most_v, &most_m, &invariant_x, &invariant_y, &signal, &jacobian}) {
      std::fill_n(line->begin(), count, Survey::nothing.max);
    }
    std::fill_n(poison.begin(), count, 0.0);
  }

  [[nodiscard]] Survey at(std::size_t i) const {
    return {{least_d[i], most_d[i]},
            {least_u[i], most_u[i]},
            {least_v[i], most_v[i]},
            {least_m[i], most_m[i]},
            {invariant_x[i], invariant_y[i]},
            signal[i],
            jacobian[i],
            poison[i] == 0};
  }
};

TABOPT_KERNEL void include_row(Columns& c, const Row& below, const Row& row, const Row& above,
                               InvariantTerm term, std::size_t width) {
#pragma omp simd
  for (std::size_t k = 0; k < width; ++k) {
    const std::size_t i = k + 1;
    const double d = row.d[i];
    const double u = row.u[i];
    const double v = row.v[i];
    const double h = row.h[i];
    const double m = row.mx[i] * row.mx[i] + row.my[i] * row.my[i];
    const double jacobian = (row.u[i + 1] - row.u[i - 1]) * (above.v[i] - below.v[i]) -
                            (above.u[i] - below.u[i]) * (row.v[i + 1] - row.v[i - 1]);
    c.least_d[k] = smaller(d, c.least_d[k]);
    c.most_d[k] = larger(d, c.most_d[k]);
    c.least_u[k] = smaller(u, c.least_u[k]);
    c.most_u[k] = larger(u, c.most_u[k]);
    c.least_v[k] = smaller(v, c.least_v[k]);
    c.most_v[k] = larger(v, c.most_v[k]);
    c.least_m[k] = smaller(m, c.least_m[k]);
    c.most_m[k] = larger(m, c.most_m[k]);
    c.invariant_x[k] = larger(std::abs(u) + h, c.invariant_x[k]);
    c.invariant_y[k] = larger(std::abs(v) + h, c.invariant_y[k]);
    c.signal[k] = larger(larger(std::abs(u), std::abs(v)) + term.speed_at(h), c.signal[k]);
    c.jacobian[k] = larger(std::abs(jacobian), c.jacobian[k]);
    c.poison[k] += 0 * (h + m + u + v);
  }
}

}  // namespace

void Survey::include(const Survey& other) {
  excess.include(other.excess);
  u.include(other.u);
  v.include(other.v);
  momentum_squared.include(other.momentum_squared);
  invariants = {larger(invariants[0], other.invariants[0]), larger(invariants[1], other.invariants[1])};
  signal_speed = larger(signal_speed, other.signal_speed);
  jacobian = larger(jacobian, other.jacobian);
  physical = physical && other.physical;
}

Surveyor::Surveyor(const Grid& grid, const Gas& gas, int threads)
    : grid_(grid),
      base_density_(gas.base_density),
      term_(gas),
      threads_(threads),
      tiles_(tiles_of(grid)),
      of_tiles_(tiles_.size()),
      scratch_(static_cast<std::size_t>(threads)) {}

Survey Surveyor::operator()(std::span<const double> w) {
  parallel_for(tiles_.size(), threads_, [&](std::size_t tile, std::size_t thread) {
    of_tiles_[tile] = survey_tile(tiles_[tile], w.data(), scratch_[thread]);
  });
  Survey whole;
  for (const Survey& part : of_tiles_) whole.include(part);
  whole.jacobian /= 4 * grid_.x.spacing() * grid_.y.spacing();
  return whole;
}

Survey Surveyor::survey_tile(const Tile& tile, const double* w, std::array<Row, 3>& rows) const {
  Columns columns(tile.width);
  const std::size_t count = tile.width + 2;
  const Index first_column = static_cast<Index>(tile.i) - 1;
  for (std::size_t loaded = 0; loaded < tile.height + 2; ++loaded) {
    const Index j = static_cast<Index>(tile.j + loaded) - 1;
    Row& newest = rows[loaded % 3];
    load_state_row(grid_, w, j, first_column, count, {newest.d.data(), newest.mx.data(), newest.my.data()});
    complete_row(newest, term_, base_density_, count);
    if (loaded >= 2)
      include_row(columns, rows[(loaded + 1) % 3], rows[(loaded + 2) % 3], newest, term_, tile.width);
  }
  Survey survey;
  for (std::size_t i = 0; i < tile.width; ++i) survey.include(columns.at(i));
  return survey;
}

}  // namespace tabopt::euler
