#include <algorithm>
#include <cmath>
#include <vector>

#include "euler/gas_law.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

constexpr std::size_t radial_cells = 2500;
constexpr std::size_t ghosts = 2;
constexpr double courant_number = 0.45;

/// Cell averages of the excess density and the radial momentum, with ghosts at both ends.
struct Profile {
  std::vector<double> d = std::vector<double>(radial_cells + 2 * ghosts);
  std::vector<double> m = d;
};

struct Laws {
  double base_density;
  Pressure pressure;
  InvariantTerm term;
};

TABOPT_INLINE double half_slope(double before, double here, double after) {
  const double behind = here - before;
  const double ahead = after - here;
  return (larger(0, smaller(behind, ahead)) + smaller(0, larger(behind, ahead))) / 2;
}

/// The HLL fluxes through the inner face of each cell from the first real one on. Returns the greatest speed.
TABOPT_KERNEL double face_fluxes(const Profile& w, Laws laws, Profile& flux) {
  const double* d = w.d.data();
  const double* m = w.m.data();
  double* mass = flux.d.data();
  double* momentum = flux.m.data();
  double fastest = 0;
#pragma omp simd reduction(max : fastest)
  for (std::size_t i = ghosts; i < ghosts + radial_cells + 1; ++i) {
    const double dl = d[i - 1] + half_slope(d[i - 2], d[i - 1], d[i]);
    const double ml = m[i - 1] + half_slope(m[i - 2], m[i - 1], m[i]);
    const double dr = d[i] - half_slope(d[i - 1], d[i], d[i + 1]);
    const double mr = m[i] - half_slope(m[i - 1], m[i], m[i + 1]);
    const double ul = ml / (laws.base_density + dl);
    const double ur = mr / (laws.base_density + dr);
    const double c = laws.term.speed_at(laws.term(larger(dl, dr)));
    const double sl = smaller(0, smaller(ul, ur) - c);
    const double sr = larger(0, larger(ul, ur) + c);
    const double fl = ml * ul + laws.pressure.rise(dl);
    const double fr = mr * ur + laws.pressure.rise(dr);
    mass[i] = (sr * ml - sl * mr + sl * sr * (dr - dl)) / (sr - sl);
    momentum[i] = (sr * fl - sl * fr + sl * sr * (mr - ml)) / (sr - sl);
    fastest = larger(fastest, larger(sr, -sl));
  }
  return fastest;
}

/// w = keep * start + (1 - keep) * (a forward Euler step from w), for (r w)_t + (r F)_r = (0, p).
TABOPT_KERNEL void advance(Profile& w, const Profile& start, double keep, const Profile& flux, Laws laws,
                           double dt_over_dr) {
  double* d = w.d.data() + ghosts;
  double* m = w.m.data() + ghosts;
  const double* old_d = start.d.data() + ghosts;
  const double* old_m = start.m.data() + ghosts;
  const double* mass = flux.d.data() + ghosts;
  const double* momentum = flux.m.data() + ghosts;
#pragma omp simd
  for (int i = 0; i < static_cast<int>(radial_cells); ++i) {
    const double inner = i;
    const double factor = dt_over_dr / (inner + 0.5);
    const double force = laws.pressure.rise(d[i]) + inner * momentum[i] - (inner + 1) * momentum[i + 1];
    d[i] = keep * old_d[i] + (1 - keep) * (d[i] + factor * (inner * mass[i] - (inner + 1) * mass[i + 1]));
    m[i] = keep * old_m[i] + (1 - keep) * (m[i] + factor * force);
  }
  for (std::size_t ghost = 0; ghost < ghosts; ++ghost) {
    w.d[ghosts - 1 - ghost] = d[ghost];
    w.m[ghosts - 1 - ghost] = -m[ghost];
  }
}

std::optional<Profile> radial_profile(const Gas& gas, const Disc& disc, double dr, double time,
                                      const Deadline& deadline) {
  const Laws laws{gas.base_density, Pressure(gas, disc.outer_excess), InvariantTerm(gas)};
  const double jump = disc.inner_excess - disc.outer_excess;
  Profile w;
  for (std::size_t i = 0; i < w.d.size(); ++i) {
    const double inside = disc.radius / dr + ghosts - static_cast<double>(i);
    w.d[i] = disc.outer_excess + jump * std::clamp(inside, 0.0, 1.0);
  }
  Profile start;
  Profile flux;
  for (double remaining = time; remaining > 0;) {
    start = w;
    const double dt = std::min(remaining, courant_number * dr / face_fluxes(w, laws, flux));
    advance(w, start, 0, flux, laws, dt / dr);
    face_fluxes(w, laws, flux);
    advance(w, start, 0.5, flux, laws, dt / dr);
    remaining -= dt;
    const bool edge_at_rest = std::abs(w.d[ghosts + radial_cells - 1] - disc.outer_excess) < 1e-3 * jump;
    if (!edge_at_rest || !(dt > 0) || deadline.passed()) return std::nullopt;
  }
  return w;
}

}  // namespace

std::optional<Flow> explosion_flow(const Grid& grid, const Gas& gas, const Disc& disc, double time,
                                   const Deadline& deadline) {
  const double dr = std::min(grid.x.length, grid.y.length) / 2 / radial_cells;
  const std::optional<Profile> profile = radial_profile(gas, disc, dr, time, deadline);
  if (!profile) return std::nullopt;
  Flow flow = Flow::at_rest(grid, gas);
  flow.time = time;
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    const double x = grid.x.centre(cell % grid.x.cells);
    const double y = grid.y.centre(cell / grid.x.cells);
    const double r = std::hypot(x, y);
    const double place = std::min<double>(r / dr, radial_cells + 1) + ghosts - 0.5;
    const auto i = static_cast<std::size_t>(place);
    const double share = place - static_cast<double>(i);
    const double m_over_r = r > 0 ? std::lerp(profile->m[i], profile->m[i + 1], share) / r : 0;
    flow.w[cell] = std::lerp(profile->d[i], profile->d[i + 1], share);
    flow.w[cell + grid.cells()] = m_over_r * x;
    flow.w[cell + 2 * grid.cells()] = m_over_r * y;
  }
  return flow;
}

}  // namespace tabopt::euler
