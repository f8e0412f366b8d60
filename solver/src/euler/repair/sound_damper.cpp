#include "euler/repair/sound_damper.hpp"

#include <algorithm>
#include <cmath>

#include "parallel.hpp"

namespace tabopt::euler {
namespace {

constexpr Index patch_reach = 2;
/// Of the density's share. Both axes add a pressure on the whole divergence.
constexpr double bulk_share = 0.5;
/// The core of a vortex lies about rho (omega dx / c)^2 / 2 below the cells two away. This many times
/// rho (omega dx / c)^2 of a cell's prominence is put down to rotation, which spares a vortex of a few cells.
constexpr double rotation_allowance = 4;

}  // namespace

/// The velocities along the rough axis and across it, in five cells along and three across.
struct SoundDamper::Patch {
  using Values = std::array<std::array<double, 3>, 2 * patch_reach + 1>;

  Values along;
  Values across;
  std::array<Index, 2 * patch_reach + 1> cells;  ///< Of the middle line.
};

SoundDamper::SoundDamper(const Grid& grid, const Gas& gas, const Stencil& stencil, int threads)
    : grid_(grid),
      base_density_(gas.base_density),
      threads_(threads),
      extrema_(grid, gas.base_density, threads),
      pressures_{make_state(grid.cells()), make_state(grid.cells())},
      operators_(static_cast<std::size_t>(threads), RowOperators(grid, stencil)) {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const Axis& along = axis == 0 ? grid.x : grid.y;
    for (Index i = -patch_reach; i < static_cast<Index>(along.cells) + patch_reach; ++i)
      sources_.at(axis).push_back(source_of(along, i));
  }
}

bool SoundDamper::apply(std::span<double> w, double tolerance, double sound) {
  const bool damped =
      extrema_.treat(w, tolerance, [&](const RoughCell& cell) { return damp(cell, sound, w); });
  if (damped) push_across(w);
  return damped;
}

SoundDamper::Patch SoundDamper::patch_around(const RoughCell& cell) const {
  const std::size_t axis = cell.axis;
  const std::array<Index, 2> place{cell.i, cell.j};
  const std::array<Index, 2> strides{1, static_cast<Index>(grid_.x.cells)};
  const double* excess = extrema_.before().data();
  const double* along = excess + (1 + axis) * grid_.cells();
  const double* across = excess + (2 - axis) * grid_.cells();
  const GhostSource* columns = &sources_[axis][place[axis]];
  const GhostSource* rows = &sources_[1 - axis][place[1 - axis] + patch_reach - 1];
  Patch patch{};
  for (std::size_t p = 0; p < patch.cells.size(); ++p) {
    for (std::size_t q = 0; q < 3; ++q) {
      const Index index = columns[p].cell * strides[axis] + rows[q].cell * strides[1 - axis];
      const double inverse_density = 1 / (base_density_ + excess[index]);
      patch.along[p][q] = (columns[p].mirrored ? -along[index] : along[index]) * inverse_density;
      patch.across[p][q] = (rows[q].mirrored ? -across[index] : across[index]) * inverse_density;
      if (q == 1) patch.cells[p] = index;
    }
  }
  return patch;
}

bool SoundDamper::damp(const RoughCell& cell, double sound, std::span<double> w) {
  const auto [u, v, cells] = patch_around(cell);
  const Axis& axis = cell.axis == 0 ? grid_.x : grid_.y;
  const double dx = axis.spacing();
  const double aspect = dx / (cell.axis == 0 ? grid_.y : grid_.x).spacing();
  const State& before = extrema_.before();

  double rotation = 0;  // omega dx / c in the two neighbours
  for (const std::size_t p : {1, 3})
    rotation += std::abs(v[p + 1][1] - v[p - 1][1] - aspect * (u[p][2] - u[p][0])) / (4 * sound);
  const double share =
      cell.share(rotation_allowance * (base_density_ + before[cells[2]]) * rotation * rotation);
  if (!(share > 0)) return false;

  // On cells that are narrow across the axis the full viscosity would be unstable.
  const double viscosity = bulk_share * share / std::max(1.0, aspect * aspect);
  double* along = &w[(1 + cell.axis) * grid_.cells()];
  double* across = &w[(2 - cell.axis) * grid_.cells()];
  for (const std::size_t p : {1, 2}) {
    const Index left = cells[p];
    const Index right = cells[p + 1];
    if (left == right) continue;  // The face is an end of the grid.
    const double mass = share * (before[left] - before[right]);
    const double divergence =
        u[p + 1][1] - u[p][1] + aspect * (v[p][2] - v[p][0] + v[p + 1][2] - v[p + 1][0]) / 4;
    const double pressure = -viscosity * (base_density_ + (before[left] + before[right]) / 2) * divergence;
    const auto move = [&](double* plane, double flux) {
      plane[left] -= flux;
      plane[right] += flux;
    };
    move(w.data(), mass);
    move(along, mass * (u[p][1] + u[p + 1][1]) / 2 + pressure);
    move(across, mass * (v[p][1] + v[p + 1][1]) / 2);
    for (const Index side : {left, right}) pressures_[cell.axis][side] += pressure * dx / 2;
  }
  return true;
}

/// A pressure on the faces along one axis has pushed along that axis. This adds its gradient along the other.
void SoundDamper::push_across(std::span<double> w) {
  constexpr std::size_t task_rows = 32;
  const std::size_t width = grid_.x.cells;
  parallel_for_groups(grid_.y.cells, task_rows, threads_, [&](std::size_t j, std::size_t thread) {
    double* mx = &w[grid_.cells() + j * width];
    double* my = mx + grid_.cells();
    operators_[thread].add_x_derivative(-1, {&grid_, pressures_[1].data(), Normal::none}, j, mx, mx);
    operators_[thread].add_y_derivative(-1, {&grid_, pressures_[0].data(), Normal::none}, j, my, my);
  });
  for (State& pressure : pressures_) std::fill(pressure.begin(), pressure.end(), 0.0);
}

}  // namespace tabopt::euler
