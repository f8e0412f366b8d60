#include "euler/repair/wave_repair.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "parallel.hpp"

namespace tabopt::euler {
namespace {

/// Columns are copied out this many at a time, which is a cache line of each row.
constexpr std::size_t bundle_columns = 8;
/// Times the source's estimate. With less, the repair of a pulse disturbs a vortex that it crosses.
constexpr double source_safety = 3;
/// Of the waves' height. A step may add this much to an extremum, so a thousand steps 1%.
constexpr double relative_slack = 1e-5;
/// Of a shear wave in that height, since a strong one must not hide the ringing of weak sound.
constexpr double shear_weight = 0.01;
constexpr double slack_for_round_off = 1e-13;
/// Of the old state's least density.
constexpr double least_judged_density = 0.9;

template <class Number>
std::array<Number*, 3> line_at(Number* first, std::size_t stride) {
  return {first, first + stride, first + 2 * stride};
}

/// Keeps the copied lines from falling on the same sets of the cache.
constexpr std::size_t line_stride(std::size_t cells) {
  return cells + bundle_columns;
}

}  // namespace

WaveRepair::WaveRepair(const Grid& grid, const Gas& gas, int threads)
    : grid_(grid), base_density_(gas.base_density), term_(gas), threads_(threads) {
  const std::vector<double> bundle(3 * bundle_columns * line_stride(grid.y.cells));
  for (int thread = 0; thread < threads; ++thread)
    workers_.push_back({LineRepair(grid.x, gas), LineRepair(grid.y, gas), bundle, bundle});
}

bool WaveRepair::apply(std::span<const double> old, const Survey& survey, double dt, std::span<double> next) {
  const std::size_t axis = survey.gradients[1] > survey.gradients[0] ? 1 : 0;
  const double steepest = survey.gradients.at(axis);
  const double across = survey.gradients.at(1 - axis);
  if (!(source_safety * across < steepest)) return false;

  const double spacing = (axis == 0 ? grid_.x : grid_.y).spacing();
  const Extent h{term_(survey.excess.min), term_(survey.excess.max)};
  const std::array<double, 2> widths{survey.u.width(), survey.v.width()};
  const double height = h.width() + widths.at(axis) + shear_weight * widths.at(1 - axis);
  const LineLimits limits{
      .sound_courant = survey.signal_speed * dt / spacing,
      .flow_courant = survey.speed() * dt / spacing,
      .signal_speed = survey.signal_speed,
      .allowance = source_safety * survey.signal_speed * dt * across,
      .slack = relative_slack * height + slack_for_round_off * (survey.speed() + std::max(h.max, -h.min)),
      .least_excess = least_judged_density * (base_density_ + survey.excess.min) - base_density_};
  std::atomic<bool> changed = false;
  const std::size_t items = axis == 0 ? grid_.y.cells : pieces(grid_.x.cells, bundle_columns);
  parallel_for(items, threads_, [&](std::size_t item, std::size_t thread) {
    Worker& worker = workers_[thread];
    if (axis == 0 ? mend_row(item, old.data(), next.data(), limits, worker)
                  : mend_columns(item * bundle_columns, old.data(), next.data(), limits, worker)) {
      changed.store(true, std::memory_order_relaxed);
    }
  });
  return changed;
}

bool WaveRepair::mend_row(std::size_t j, const double* old, double* next, const LineLimits& limits,
                          Worker& worker) const {
  const std::size_t first = j * grid_.x.cells;
  return worker.rows.apply(line_at(old + first, grid_.cells()), line_at(next + first, grid_.cells()), limits);
}

bool WaveRepair::mend_columns(std::size_t first, const double* old, double* next, const LineLimits& limits,
                              Worker& worker) const {
  const std::size_t columns = std::min(bundle_columns, grid_.x.cells - first);
  const std::size_t stride = line_stride(grid_.y.cells);
  // Calls visit(index in the state, index in the bundle). There the momentum along y comes first.
  const auto for_each_value = [&](const auto& visit) {
    for (const auto& [plane, slot] : {std::pair<std::size_t, std::size_t>{0, 0}, {2, 1}, {1, 2}}) {
      for (std::size_t j = 0; j < grid_.y.cells; ++j) {
        const std::size_t row = plane * grid_.cells() + j * grid_.x.cells + first;
        for (std::size_t k = 0; k < columns; ++k) visit(row + k, (3 * k + slot) * stride + j);
      }
    }
  };
  for_each_value([&](std::size_t from, std::size_t to) {
    worker.old[to] = old[from];
    worker.next[to] = next[from];
  });
  bool changed = false;
  for (std::size_t k = 0; k < columns; ++k) {
    changed |= worker.columns.apply(line_at<const double>(&worker.old[3 * k * stride], stride),
                                    line_at(&worker.next[3 * k * stride], stride), limits);
  }
  if (changed) for_each_value([&](std::size_t to, std::size_t from) { next[to] = worker.next[from]; });
  return changed;
}

}  // namespace tabopt::euler
