#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <tabopt/solver/advection_model.hpp>
#include <tabopt/solver/cyclic.hpp>

#include "kernel.hpp"

namespace tabopt {
namespace {

/// out_j = factor (w_j - w_{j-1}) for the cells from `first` on, periodic.
TABOPT_KERNEL void upwind_differences(double factor, std::span<const double> w, std::size_t first,
                                      std::span<double> out) {
  const double* in = &w[first];
  double* result = out.data();
  result[0] = factor * (in[0] - (first > 0 ? w[first - 1] : w.back()));
#pragma omp simd
  for (std::size_t j = 1; j < out.size(); ++j) result[j] = factor * (in[j] - in[j - 1]);
}

/// The face value less the cell's, from the differences p behind the cell and q ahead of it. Unlimited it is
/// (p + 2 q) / 6. The published limiter keeps a slope at some extrema; with that branch a maximum can grow.
TABOPT_INLINE double face_offset(double p, double q, double smooth_radius_squared) {
  const double third_order = (p + 2 * q) * (1.0 / 6);
  const double sign = std::copysign(1.0, q);
  const double limited = sign * larger(0, smaller(sign * third_order, smaller(sign * p, 0.75 * sign * q)));
  return p * p + q * q < smooth_radius_squared ? third_order : limited;
}

/// out_j = factor (face_{j+1/2} - face_{j-1/2}) for `count` cells, reading w from two cells before to one
/// after.
TABOPT_KERNEL void limited_differences(double factor, double smooth_radius, const double* w, double* out,
                                       std::size_t count) {
  constexpr std::size_t block_size = 256;
  std::array<double, block_size + 1> offsets;
  double* offset = offsets.data();
  const double radius_squared = smooth_radius * smooth_radius;
  for (std::size_t first = 0; first < count; first += block_size) {
    const std::size_t cells = std::min(block_size, count - first);
    const double* far = w + first - 2;
#pragma omp simd
    for (std::size_t j = 0; j < cells + 1; ++j) {
      offset[j] = face_offset(far[j + 1] - far[j], far[j + 2] - far[j + 1], radius_squared);
    }
#pragma omp simd
    for (std::size_t j = 0; j < cells; ++j) {
      out[first + j] = factor * ((far[j + 2] - far[j + 1]) + (offset[j + 1] - offset[j]));
    }
  }
}

/// w_{j-2} .. w_{j+2}, periodic.
std::array<double, 5> neighbourhood(std::span<const double> w, std::size_t j) {
  const std::size_t n = w.size();
  return {w[(j + 2 * n - 2) % n], w[(j + n - 1) % n], w[j], w[(j + 1) % n], w[(j + 2) % n]};
}

}  // namespace

void AdvectionModel::explicit_piece(std::span<const double> w, std::size_t first,
                                    std::span<double> out) const {
  const double factor = -parameters_.slow_speed / parameters_.dx;
  if (parameters_.reconstruction == Reconstruction::upwind) {
    upwind_differences(factor, w, first, out);
    return;
  }
  const std::size_t end = first + out.size();
  for (std::size_t j = first; j < end;) {
    const bool wraps = j < 2 || j + 1 == w.size();
    const std::size_t count = wraps ? 1 : std::min(end, w.size() - 1) - j;
    const std::array<double, 5> around = wraps ? neighbourhood(w, j) : std::array<double, 5>{};
    limited_differences(factor, parameters_.smooth_radius, wraps ? &around[2] : &w[j], &out[j - first],
                        count);
    j += count;
  }
}

void AdvectionModel::explicit_term(std::span<const double> w, std::span<double> out) {
  explicit_piece(w, 0, out);
}

bool AdvectionModel::explicit_term_in_pieces(std::span<const double> w, const PieceHandler& take) {
  alignas(64) std::array<double, 512> buffer;
  for (std::size_t first = 0; first < w.size(); first += buffer.size()) {
    const std::span<double> piece(buffer.data(), std::min(buffer.size(), w.size() - first));
    explicit_piece(w, first, piece);
    take(first, piece);
  }
  return true;
}

void AdvectionModel::implicit_term(std::span<const double> w, std::span<double> out) {
  const std::size_t n = w.size();
  const double factor = -parameters_.fast_speed / parameters_.dx;
  if (parameters_.differences == Differences::upwind) {
    upwind_differences(factor, w, 0, out);
    return;
  }
  for (std::size_t j = 0; j < n; ++j) {
    const auto q =
        j >= 2 && j + 2 < n ? std::array{w[j - 2], w[j - 1], w[j], w[j + 1], w[j + 2]} : neighbourhood(w, j);
    out[j] = factor / 12 * (8 * (q[3] - q[1]) - (q[4] - q[0]));
  }
}

void AdvectionModel::solve(double t, std::span<const double> r, std::span<double> w) {
  const double mu = t * parameters_.fast_speed / parameters_.dx;
  if (parameters_.differences == Differences::upwind) {
    solve_cyclic_upwind(mu, r, w);
  } else {
    solve_cyclic_centred(mu, r, w);
  }
}

}  // namespace tabopt
