#include "euler/detector/survey.hpp"

#include <algorithm>
#include <cmath>

#include "parallel.hpp"

namespace tabopt::euler {
namespace {

using Row = Surveyor::Row;

template <std::size_t Terms>
TABOPT_INLINE void find_primitives_with(InvariantTerm term, double base_density,
                                        std::array<const double*, 3> conserved,
                                        std::array<double*, 3> primitives, std::size_t count) {
  const double* d = conserved[0];
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    const double inverse_density = 1 / (base_density + d[i]);
    primitives[1][i] = conserved[1][i] * inverse_density;
    primitives[2][i] = conserved[2][i] * inverse_density;
    if constexpr (Terms > 0) {
      primitives[0][i] = term.by_series<Terms>(d[i]);
    } else {
      primitives[0][i] = term(d[i]);
    }
  }
}

TABOPT_KERNEL void primitives_kernel(const InvariantTerm& term, double base, std::array<const double*, 3> in,
                                     std::array<double*, 3> out, std::size_t count) {
  using Series = BinomialSeries<1>;
  const std::size_t terms = term.terms_for(in[0], count);
  if (terms == 0) find_primitives_with<0>(term, base, in, out, count);
  if (terms == Series::few_terms) find_primitives_with<Series::few_terms>(term, base, in, out, count);
  if (terms == Series::many_terms) find_primitives_with<Series::many_terms>(term, base, in, out, count);
}

/// Running extremes, one for each column of a tile, so that the loops over rows need no reduction.
struct alignas(64) Columns {
  Surveyor::Line least_d, most_d, least_u, most_u, least_v, most_v, least_m, most_m;
  Surveyor::Line invariant_x, invariant_y, signal, jacobian, gradient_x, gradient_y;
  Surveyor::Line poison;  ///< NaN once a value is not finite or a density not positive, and otherwise 0.

  explicit Columns(std::size_t count) {
    for (Surveyor::Line* line : {&least_d, &least_u, &least_v, &least_m}) {
      std::fill_n(line->begin(), count, Survey::nothing.min);
    }
    for (Surveyor::Line* line : {&most_d, &most_u, &most_v, &most_m, &invariant_x, &invariant_y, &signal,
                                 &jacobian, &gradient_x, &gradient_y}) {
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
            {gradient_x[i], gradient_y[i]},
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
    const double along_x = std::abs(row.h[i + 1] - row.h[i - 1]) + std::abs(row.u[i + 1] - row.u[i - 1]) +
                           std::abs(row.v[i + 1] - row.v[i - 1]);
    const double along_y = std::abs(above.h[i] - below.h[i]) + std::abs(above.u[i] - below.u[i]) +
                           std::abs(above.v[i] - below.v[i]);
    c.gradient_x[k] = larger(along_x, c.gradient_x[k]);
    c.gradient_y[k] = larger(along_y, c.gradient_y[k]);
    c.poison[k] += 0 * (h + m + u + v);
  }
}

}  // namespace

void find_primitives(const InvariantTerm& term, double base_density, std::array<const double*, 3> conserved,
                     std::array<double*, 3> primitives, std::size_t count) {
  primitives_kernel(term, base_density, conserved, primitives, count);
}

void Survey::include(const Survey& other) {
  excess.include(other.excess);
  u.include(other.u);
  v.include(other.v);
  momentum_squared.include(other.momentum_squared);
  invariants = {larger(invariants[0], other.invariants[0]), larger(invariants[1], other.invariants[1])};
  signal_speed = larger(signal_speed, other.signal_speed);
  jacobian = larger(jacobian, other.jacobian);
  gradients = {larger(gradients[0], other.gradients[0]), larger(gradients[1], other.gradients[1])};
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
  whole.gradients[0] /= 2 * grid_.x.spacing();
  whole.gradients[1] /= 2 * grid_.y.spacing();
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
    find_primitives(term_, base_density_, {newest.d.data(), newest.mx.data(), newest.my.data()},
                    {newest.h.data(), newest.u.data(), newest.v.data()}, count);
    if (loaded >= 2)
      include_row(columns, rows[(loaded + 1) % 3], rows[(loaded + 2) % 3], newest, term_, tile.width);
  }
  Survey survey;
  for (std::size_t i = 0; i < tile.width; ++i) survey.include(columns.at(i));
  return survey;
}

}  // namespace tabopt::euler
