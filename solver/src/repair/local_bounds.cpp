#include "repair/local_bounds.hpp"

#include <algorithm>
#include <array>

#include "kernel.hpp"

// The range of a window is that of its two ends and of the extrema between them. A wave has few extrema, so
// this takes a third of the time of a sliding maximum over all cells.

namespace tabopt {
namespace {

/// The greatest average of a parabola changes by 1/8 of its second difference as it crosses a cell. Four
/// times that leaves the step's own error untouched, and so its order.
constexpr double peak_allowance = 0.5;

TABOPT_KERNEL void set_ranges_of_pairs(const double* a, const double* b, Index count, Extent global,
                                       double* lower, double* upper) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    lower[j] = smaller(larger(smaller(a[j], b[j]), global.min), global.max);
    upper[j] = larger(smaller(larger(a[j], b[j]), global.max), global.min);
  }
}

TABOPT_KERNEL void widen_bounds(double* bounds, Index count, double sign, double height) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) bounds[j] = sign * larger(sign * bounds[j], height);
}

/// The value that the averages can reach at an extremum.
double reach_of_extremum(std::span<const double> w, Index cell, Ends ends) {
  const Index size = std::ssize(w);
  if (cell >= 2 && cell + 2 < size) return w[cell] - peak_allowance * smooth_curvature(&w[cell]);
  if (ends == Ends::closed) return w[cell];
  std::array<double, 5> around{};
  for (Index k = 0; k < std::ssize(around); ++k) around[k] = w[(cell + k + 2 * size - 2) % size];
  return reach_of_extremum(around, 2, ends);
}

}  // namespace

LocalBounds::LocalBounds(Extent global, std::size_t size, Ends ends, double slack)
    : global_(global), ends_(ends), slack_(slack), lower_(size, global.min), upper_(size, global.max) {
  maxima_.reserve(size / 2 + 1);
  minima_.reserve(size / 2 + 1);
  queue_.reserve(size + 2);  // The windows reach over two periods at the most.
}

void LocalBounds::take_from(std::span<const double> w, Index behind, Index ahead) {
  const Index size = std::ssize(w);
  // A window as long as the row holds all of it, or passes a closed end.
  behind = std::min(behind, size);
  ahead = std::min(ahead, size - behind);
  take_from_window_ends(w, behind, ahead);
  maxima_.clear();
  minima_.clear();
  for_each_extremum(w, ends_, slack_, [&](Index cell, double sign) {
    const double value = std::clamp(reach_of_extremum(w, cell, ends_), global_.min, global_.max);
    (sign > 0 ? maxima_ : minima_).push_back({cell, sign * value});
  });
  widen_to(maxima_, 1, behind, ahead);
  widen_to(minima_, -1, behind, ahead);
}

void LocalBounds::take_from_window_ends(std::span<const double> w, Index behind, Index ahead) {
  const Index size = std::ssize(w);
  // The windows of the first piece pass the left end of the row, and those of the third the right end.
  const std::array<Index, 4> cuts{0, behind, size - ahead, size};
  for (std::size_t piece = 0; piece < 3; ++piece) {
    const Index first = cuts[piece];
    const Index count = cuts[piece + 1] - first;
    if (count == 0) continue;
    if (piece != 1 && ends_ == Ends::closed) {
      std::fill_n(&lower_[first], count, global_.min);
      std::fill_n(&upper_[first], count, global_.max);
    } else {
      set_ranges_of_pairs(&w[(first - behind + size) % size], &w[(first + ahead) % size], count, global_,
                          &lower_[first], &upper_[first]);
    }
  }
}

/// The sliding maximum by a monotone queue, which holds the peaks in the window that no later one overtops.
void LocalBounds::widen_to(std::span<const Peak> peaks, double sign, Index behind, Index ahead) {
  const Index size = std::ssize(lower_);
  double* bounds = (sign > 0 ? upper_ : lower_).data();
  queue_.clear();
  std::size_t front = 0;
  Index done = 0;
  const auto advance_to = [&](Index end) {
    for (; front < queue_.size(); ++front) {
      const Index out_of_window = queue_[front].cell + behind + 1;
      const Index stop = std::min(end, out_of_window);
      if (stop > done) widen_bounds(bounds + done, stop - done, sign, queue_[front].height);
      done = std::max(done, stop);
      if (out_of_window > end) break;
    }
    done = std::max(done, end);
  };
  const Index period = ends_ == Ends::periodic ? size : 0;
  for (Index shift = -2 * period; shift <= period && size > 0; shift += size) {
    for (const Peak& peak : peaks) {
      const Index cell = peak.cell + shift;
      if (cell + behind < 0) continue;
      if (cell - ahead >= size) break;
      advance_to(cell - ahead);
      while (queue_.size() > front && queue_.back().height <= peak.height) queue_.pop_back();
      queue_.push_back({cell, peak.height});
    }
  }
  advance_to(size);
}

}  // namespace tabopt
