#include <algorithm>
#include <vector>

#include "euler/acoustics/acoustic_solver.hpp"
#include "euler/acoustics/elimination.hpp"
#include "euler/fourier.hpp"
#include "huge_pages.hpp"
#include "kernel.hpp"
#include "parallel.hpp"

// Solves the scalar equation of elimination.hpp. The transform goes row by row, then by blocks of columns,
// each of which is transformed, divided and transformed back in cache.

namespace tabopt::euler {
namespace {

constexpr std::size_t block_columns = 8;
constexpr std::size_t rows_ahead = 16;  // The processor does not foresee a walk down a column.
constexpr std::size_t task_rows = 16;
constexpr std::size_t modes_per_line = cache_line / sizeof(Complex);

/// An odd number of cache lines, so that the rows of a column do not compete for one cache set.
std::size_t pitch_for(std::size_t modes) {
  return (pieces(modes, modes_per_line) | 1U) * modes_per_line;
}

/// The symbols along one axis.
struct Symbols {
  std::vector<double> k_squared;
  std::vector<double> damping;

  Symbols(const Axis& axis, const Stencil& stencil) {
    for (std::size_t mode = 0; mode < axis.cells; ++mode) {
      const double k = stencil.wave_number(mode, axis.cells) / axis.spacing();
      k_squared.push_back(k * k);
      damping.push_back(stencil.damping(mode, axis.cells) / axis.spacing());
    }
  }
};

/// What divides a column of modes: B^2 + tau^2 k^2 for the density, B for a momentum.
struct Divisor {
  bool of_density;
  double tau;
  double x_k_squared;
  double x_damping;
  double scale;
};

TABOPT_KERNEL void divide(Complex* modes, const Symbols& y, Divisor divisor) {
  const double* k_squared = y.k_squared.data();
  const double* damping = y.damping.data();
  const std::size_t count = y.damping.size();
  auto* parts = reinterpret_cast<double*>(modes);
  const double acoustic = divisor.of_density ? 1 : 0;
#pragma omp simd
  for (std::size_t q = 0; q < count; ++q) {
    const double b = 1 + divisor.tau * (divisor.x_damping + damping[q]);
    const double waves = divisor.tau * divisor.tau * (divisor.x_k_squared + k_squared[q]);
    const double factor = divisor.scale / (acoustic * (b * b + waves) + (1 - acoustic) * b);
    parts[2 * q] *= factor;
    parts[2 * q + 1] *= factor;
  }
}

class PeriodicSolver final : public AcousticSolver {
 public:
  PeriodicSolver(const Grid& grid, const Stencil& stencil, int threads)
      : grid_(grid),
        viscous_(stencil.viscosity != 0),
        threads_(threads),
        nx_(grid.x.cells),
        ny_(grid.y.cells),
        row_pitch_(pitch_for(nx_ / 2 + 1)),
        column_pitch_(pitch_for(ny_)),
        x_(grid.x, stencil),
        y_(grid.y, stencil),
        spectrum_(large_vector<AlignedVector<Complex>>(row_pitch_ * ny_)),
        row_sums_(ny_) {
    for (int thread = 0; thread < threads; ++thread) {
      workers_.push_back({RowOperators(grid, stencil), Fourier<double>(nx_), Fourier<Complex>(ny_),
                          AlignedVector<Complex>(std::min(block_columns, nx_ / 2 + 1) * column_pitch_)});
    }
  }

  void solve(double t, double speed, const double* r, double* w) override {
    const double tau = t * speed;
    find_density(t, tau, r, w);
    for_rows([&](std::size_t j, Worker& worker) {
      recover_momenta(worker.operators, grid_, tau * speed, r, j, w);
    });
    if (viscous_) {
      invert_viscosity(tau, w + grid_.cells());
      invert_viscosity(tau, w + 2 * grid_.cells());
    }
  }

  bool solve_density(double t, double speed, const double* r, double* d) override {
    if (!viscous_) find_density(t, t * speed, r, d);
    return !viscous_;
  }

 private:
  struct Worker {
    RowOperators operators;
    Fourier<double> row;
    Fourier<Complex> column;
    AlignedVector<Complex> block;
  };

  template <class Work>
  void for_rows(const Work& work) {
    parallel_for_groups(ny_, task_rows, threads_,
                        [&](std::size_t j, std::size_t thread) { work(j, workers_[thread]); });
  }

  void find_density(double t, double tau, const double* r, double* d) {
    for_rows([&](std::size_t j, Worker& worker) {
      double* line = worker.row.values();
      row_sums_[j] = density_source(worker.operators, grid_, t, r, j, line);
      if (viscous_) worker.operators.add_viscosity(-tau, plane_of(grid_, r, 0), j, line, line);
      worker.row.forward(line, &spectrum_[j * row_pitch_]);
    });
    finish_solve(true, tau, d);
  }

  void invert_viscosity(double tau, double* momentum) {
    for_rows([&](std::size_t j, Worker& worker) {
      std::copy_n(momentum + j * nx_, nx_, worker.row.values());
      worker.row.forward(worker.row.values(), &spectrum_[j * row_pitch_]);
    });
    finish_solve(false, tau, momentum);
  }

  /// From the transformed rows of a right-hand side to the solution.
  void finish_solve(bool of_density, double tau, double* out) {
    parallel_for(pieces(nx_ / 2 + 1, block_columns), threads_, [&](std::size_t block, std::size_t thread) {
      solve_columns(block * block_columns, of_density, tau, workers_[thread]);
    });
    for_rows([&](std::size_t j, Worker& worker) {
      worker.row.inverse_to(&spectrum_[j * row_pitch_], out + j * nx_);
    });
  }

  void solve_columns(std::size_t first, bool of_density, double tau, Worker& worker) {
    const std::size_t count = std::min(block_columns, nx_ / 2 + 1 - first);
    Complex* block = worker.block.data();
    for (std::size_t j = 0; j < ny_; ++j) {
      const Complex* later = &spectrum_[std::min(j + rows_ahead, ny_ - 1) * row_pitch_ + first];
      for (std::size_t c = 0; c < count; c += modes_per_line) __builtin_prefetch(later + c);
      for (std::size_t c = 0; c < count; ++c) {
        block[c * column_pitch_ + j] = spectrum_[j * row_pitch_ + first + c];
      }
    }
    for (std::size_t c = 0; c < count; ++c) {
      const std::size_t p = first + c;
      Complex* modes = worker.column.modes();
      worker.column.forward(block + c * column_pitch_, modes);
      if (of_density && (p == 0 || (2 * p == nx_ && !viscous_))) {
        const RowSums still = still_modes(row_sums_, p == 0 ? &RowSums::plain : &RowSums::alternating);
        modes[0] = still.plain;
        if (ny_ % 2 == 0 && !viscous_) modes[ny_ / 2] = still.alternating;
      }
      divide(modes, y_,
             {of_density, tau, x_.k_squared[p], x_.damping[p], 1 / static_cast<double>(grid_.cells())});
      worker.column.inverse(modes, block + c * column_pitch_);
    }
    for (std::size_t j = 0; j < ny_; ++j) {
      for (std::size_t c = 0; c < count; ++c) {
        spectrum_[j * row_pitch_ + first + c] = block[c * column_pitch_ + j];
      }
    }
  }

  Grid grid_;
  bool viscous_;
  int threads_;
  std::size_t nx_;
  std::size_t ny_;
  std::size_t row_pitch_;
  std::size_t column_pitch_;
  Symbols x_;
  Symbols y_;
  AlignedVector<Complex> spectrum_;
  std::vector<RowSums> row_sums_;
  std::vector<Worker> workers_;
};

}  // namespace

std::unique_ptr<AcousticSolver> make_periodic_solver(const Grid& grid, const Stencil& stencil, int threads) {
  return std::make_unique<PeriodicSolver>(grid, stencil, threads);
}

}  // namespace tabopt::euler
