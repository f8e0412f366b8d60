#include "repair/hand_over.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernel.hpp"
#include "repair/scans.hpp"

// Handing excess to both neighbours until none is left is the divisible sandpile, whose result does not
// depend on the order of the moves. An interval of full cells passes an excess to its two ends by the lever
// rule, so it is enough to keep the interval's excess and its moment, and to take in an end cell whenever
// that overflows.

namespace tabopt {
namespace {

using Interval = BoundsRepair::Interval;

/// Sums over a chunk of cells, of e = sign (w - bound).
struct ChunkSums {
  double excess;  ///< Of e.
  double moment;  ///< Of e times the cell's place in the chunk.
  double room;    ///< Of -e, where that is positive.
};

TABOPT_KERNEL ChunkSums sum_chunk(const double* w, double sign, const double* bound) {
  double excess = 0;
  double moment = 0;
  double room = 0;
#pragma omp simd reduction(+ : excess, moment, room)
  for (int k = 0; k < scan_chunk; ++k) {
    const double e = sign * (w[k] - bound[k]);
    excess += e;
    moment += e * k;
    room -= smaller(e, 0);
  }
  return {excess, moment, room};
}

/// A row of cells, and one of its bounds.
struct Row {
  std::span<double> w;
  double sign;  ///< 1 for the upper bound, -1 for the lower.
  const double* bounds;
  Ends ends;

  [[nodiscard]] Index size() const { return std::ssize(w); }
  [[nodiscard]] bool is_wall(Index j) const { return ends == Ends::closed && (j < 0 || j >= size()); }
  [[nodiscard]] Index wrapped(Index j) const { return j < 0 ? j + size() : j - (j < size() ? 0 : size()); }
  [[nodiscard]] double& operator[](Index j) const { return w.data()[wrapped(j)]; }
  [[nodiscard]] const double& bound(Index j) const { return bounds[wrapped(j)]; }
  [[nodiscard]] double excess(Index j) const { return sign * ((*this)[j] - bound(j)); }
};

/// An interval of cells that have been set to the bound, and what was taken from them.
class Pile {
 public:
  Pile(const Row& row, Index cell) : row_(row), cells_{cell - 1, cell} { take_right(); }

  /// Grows until both ends have room for their shares, or no other cell is left. The intervals in `full` lie
  /// to the left, in order, and one that the pile reaches is crossed in one move.
  void spread(std::vector<Interval>& full) {
    // A pile that has grown by many cells is probably on a plateau, and tries chunks.
    constexpr Index singles = scan_chunk / 2;
    for (Index moves = 1; !covers_row(); ++moves) {
      if (overflows_right()) {
        take_right();
        while (moves % singles == 0 && take_chunk_right()) continue;
      } else if (overflows_left()) {
        take_left();
        while (moves % singles == 0 && take_chunk_left()) continue;
        for (; !full.empty() && cells_.left < full.back().right; full.pop_back()) {
          move_left_end(std::min(cells_.left, full.back().left));
        }
      } else {
        return;
      }
    }
  }

  /// Hands the shares to the ends, and says whether they had room, give or take `slack` a cell.
  bool settle(double slack) {
    if (!covers_row()) {
      const double right = std::clamp(right_moment() / width(), 0.0, std::max(excess_, 0.0));
      give(cells_.right, right);
      give(cells_.left, excess_ - right);
      return true;
    }
    // Every cell is full, but for the one at which the ends of a periodic pile meet.
    double left_over = excess_;
    if (row_.ends == Ends::periodic && cells_.right - cells_.left == row_.size()) {
      left_over += row_.excess(cells_.right);
      give(cells_.right, excess_);
    }
    return left_over <= slack * width();
  }

  [[nodiscard]] const Interval& cells() const { return cells_; }

 private:
  [[nodiscard]] double width() const { return static_cast<double>(cells_.right - cells_.left); }

  [[nodiscard]] bool covers_row() const {
    return cells_.right - cells_.left >= row_.size() + (row_.ends == Ends::closed ? 1 : 0);
  }

  /// The right end's share, times the width.
  [[nodiscard]] double right_moment() const {
    if (row_.is_wall(cells_.right)) return 0;
    return row_.is_wall(cells_.left) ? excess_ * width() : moment_;
  }

  [[nodiscard]] bool overflows_right() const {
    return !row_.is_wall(cells_.right) && right_moment() + row_.excess(cells_.right) * width() > 0;
  }

  [[nodiscard]] bool overflows_left() const {
    return !row_.is_wall(cells_.left) && (excess_ + row_.excess(cells_.left)) * width() > right_moment();
  }

  void take_right() {
    const double taken = row_.excess(cells_.right);
    excess_ += taken;
    moment_ += taken * width();
    row_[cells_.right] = row_.bound(cells_.right);
    ++cells_.right;
  }

  void take_left() {
    excess_ += row_.excess(cells_.left);
    row_[cells_.left] = row_.bound(cells_.left);
    move_left_end(cells_.left - 1);
  }

  /// The chunk from the cell `first` on; null if it would cross the end of the row, or meet the pile's other
  /// end.
  [[nodiscard]] double* chunk_from(Index first) const {
    const bool fits = cells_.right - cells_.left + scan_chunk < row_.size() && !row_.is_wall(first) &&
                      row_.wrapped(first) + scan_chunk <= row_.size();
    return fits ? &row_[first] : nullptr;
  }

  // Each takes in a whole chunk if that end's share would fill all the room in it, wherever that is.

  bool take_chunk_right() {
    double* cells = chunk_from(cells_.right);
    if (cells == nullptr) return false;
    const double* bounds = &row_.bound(cells_.right);
    const ChunkSums sums = sum_chunk(cells, row_.sign, bounds);
    if (!(right_moment() > sums.room * (width() + scan_chunk))) return false;
    excess_ += sums.excess;
    moment_ += sums.excess * width() + sums.moment;
    cells_.right += scan_chunk;
    std::copy_n(bounds, scan_chunk, cells);
    return true;
  }

  bool take_chunk_left() {
    double* cells = chunk_from(cells_.left - scan_chunk + 1);
    if (cells == nullptr) return false;
    const double* bounds = &row_.bound(cells_.left - scan_chunk + 1);
    const ChunkSums sums = sum_chunk(cells, row_.sign, bounds);
    if (!(excess_ * width() - right_moment() > sums.room * (width() + scan_chunk))) return false;
    move_left_end(cells_.left - scan_chunk);
    excess_ += sums.excess;
    moment_ += sums.excess + sums.moment;
    std::copy_n(bounds, scan_chunk, cells);
    return true;
  }

  void move_left_end(Index left) {
    moment_ += excess_ * static_cast<double>(cells_.left - left);
    cells_.left = left;
  }

  void give(Index cell, double share) {
    if (row_.is_wall(cell)) return;
    row_[cell] += row_.sign * share;
    if (row_.excess(cell) > 0) row_[cell] = row_.bound(cell);
  }

  Row row_;
  Interval cells_;
  double excess_ = 0;
  double moment_ = 0;  ///< Of the excess, about the left end.
};

}  // namespace

bool hand_over(std::span<double> w, std::span<const double> lower, std::span<const double> upper, Ends ends,
               double slack, std::vector<Interval>& full) {
  for (const Row& row : {Row{w, 1, upper.data(), ends}, Row{w, -1, lower.data(), ends}}) {
    full.clear();
    for (Index j = 0; (j = next_excess(w.data(), j, row.size(), row.sign, row.bounds, slack)) < row.size();) {
      const double round_off =
          4 * std::numeric_limits<double>::epsilon() * std::max(std::abs(lower[j]), std::abs(upper[j]));
      Pile pile(row, j);
      pile.spread(full);
      if (!pile.settle(std::max(slack, round_off))) return false;
      full.push_back(pile.cells());
      j = pile.cells().right;
    }
  }
  return true;
}

}  // namespace tabopt
