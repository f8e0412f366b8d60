#include <algorithm>
#include <vector>

#include "euler/acoustics/acoustic_solver.hpp"
#include "euler/acoustics/elimination.hpp"
#include "euler/acoustics/open_ends.hpp"
#include "euler/acoustics/pair_transform.hpp"
#include "parallel.hpp"

// The centred solve for any boundaries: the scalar equation of elimination.hpp, by real transforms in place
// in the density's plane, first of the rows and then of blocks of columns.

namespace tabopt::euler {
namespace {

constexpr std::size_t block_columns = 16;
constexpr std::size_t task_rows = 16;

class CosineSolver final : public AcousticSolver {
 public:
  CosineSolver(const Grid& grid, const Stencil& stencil, int threads)
      : grid_(grid),
        threads_(threads),
        nx_(grid.x.cells),
        ny_(grid.y.cells),
        column_pitch_(pieces(ny_, 16) * 16 + 8),
        x_(grid.x, stencil),
        y_(grid.y, stencil),
        row_sums_(ny_) {
    for (int thread = 0; thread < threads; ++thread) {
      workers_.push_back({RowOperators(grid, stencil), PairTransform(grid.x), PairTransform(grid.y),
                          std::vector<double>(nx_),
                          std::vector<double>(std::min(block_columns, nx_ + 1) * column_pitch_)});
    }
    for (std::size_t parities = 0; parities < 4 && x_.rank + y_.rank > 0; ++parities) {
      open_ends_.emplace_back(x_, y_, parities % 2, parities / 2);
    }
  }

  void solve(double t, double speed, const double* r, double* w) override {
    solve_density(t, speed, r, w);
    parallel_for_groups(ny_, task_rows, threads_, [&](std::size_t j, std::size_t thread) {
      recover_momenta(workers_[thread].operators, grid_, t * speed * speed, r, j, w);
    });
  }

  bool solve_density(double t, double speed, const double* r, double* d) override {
    const double tau = t * speed;
    for_row_pairs([&](std::size_t j, Worker& worker) {
      for (std::size_t row = j; row < std::min(j + 2, ny_); ++row) {
        row_sums_[row] = density_source(worker.operators, grid_, t, r, row, d + row * nx_);
      }
      worker.rows.forward(d + j * nx_, partner(d, j, worker));
    });
    for_columns(d, [&](std::size_t p, double* a, double* b, Worker& worker) {
      worker.columns.forward(a, b);
      divide(p, tau, a, worker);
      if (p + 1 < nx_) divide(p + 1, tau, b, worker);
      if (open_ends_.empty()) worker.columns.inverse(a, b);
    });
    if (!open_ends_.empty()) {
      // The systems depend on tau alone, so the stages of a method with one diagonal value share them.
      parallel_for(open_ends_.size(), threads_, [&](std::size_t index, std::size_t /*thread*/) {
        if (tau != factored_tau_) open_ends_[index].factor(tau);
        open_ends_[index].correct(d, nx_);
      });
      factored_tau_ = tau;
      for_columns(
          d, [](std::size_t /*p*/, double* a, double* b, Worker& worker) { worker.columns.inverse(a, b); });
    }
    for_row_pairs(
        [&](std::size_t j, Worker& worker) { worker.rows.inverse(d + j * nx_, partner(d, j, worker)); });
    return true;
  }

 private:
  struct Worker {
    RowOperators operators;
    PairTransform rows;
    PairTransform columns;
    std::vector<double> spare_row;
    std::vector<double> block;
  };

  /// The row after j, or zeros.
  double* partner(double* d, std::size_t j, Worker& worker) const {
    if (j + 1 < ny_) return d + (j + 1) * nx_;
    std::fill(worker.spare_row.begin(), worker.spare_row.end(), 0.0);
    return worker.spare_row.data();
  }

  template <class Work>
  void for_row_pairs(const Work& work) {
    parallel_for_groups(pieces(ny_, 2), task_rows / 2, threads_,
                        [&](std::size_t pair, std::size_t thread) { work(2 * pair, workers_[thread]); });
  }

  /// Calls work(p, column p, column p + 1, worker) on contiguous copies, and writes those back.
  template <class Work>
  void for_columns(double* d, const Work& work) {
    parallel_for(pieces(nx_, block_columns), threads_, [&](std::size_t index, std::size_t thread) {
      const std::size_t first = index * block_columns;
      const std::size_t count = std::min(block_columns, nx_ - first);
      double* block = workers_[thread].block.data();
      for (std::size_t j = 0; j < ny_; ++j) {
        for (std::size_t c = 0; c < count; ++c) block[c * column_pitch_ + j] = d[j * nx_ + first + c];
      }
      if (count % 2 == 1) std::fill_n(block + count * column_pitch_, ny_, 0.0);
      for (std::size_t c = 0; c < count; c += 2) {
        work(first + c, block + c * column_pitch_, block + (c + 1) * column_pitch_, workers_[thread]);
      }
      for (std::size_t j = 0; j < ny_; ++j) {
        for (std::size_t c = 0; c < count; ++c) d[j * nx_ + first + c] = block[c * column_pitch_ + j];
      }
    });
  }

  void divide(std::size_t p, double tau, double* modes, const Worker& worker) const {
    const double tau_squared = tau * tau;
    const double shift = 1 + tau_squared * x_.k_squared[p];
    for (std::size_t q = 0; q < ny_; ++q) modes[q] /= shift + tau_squared * y_.k_squared[q];
    if (x_.k_squared[p] != 0 || !open_ends_.empty()) return;
    const double weight = worker.rows.weight_of_sum() * worker.columns.weight_of_sum();
    const RowSums still = still_modes(row_sums_, p == 0 ? &RowSums::plain : &RowSums::alternating);
    modes[0] = weight * still.plain;
    if (grid_.y.boundary == Boundary::periodic && ny_ % 2 == 0) modes[ny_ / 2] = weight * still.alternating;
  }

  Grid grid_;
  int threads_;
  std::size_t nx_;
  std::size_t ny_;
  std::size_t column_pitch_;  ///< An odd number of cache lines.
  SecondDifference x_;
  SecondDifference y_;
  std::vector<RowSums> row_sums_;
  std::vector<Worker> workers_;
  std::vector<OpenEnds> open_ends_;
  double factored_tau_ = 0;
};

}  // namespace

std::unique_ptr<AcousticSolver> make_cosine_solver(const Grid& grid, const Stencil& stencil, int threads) {
  return std::make_unique<CosineSolver>(grid, stencil, threads);
}

}  // namespace tabopt::euler
