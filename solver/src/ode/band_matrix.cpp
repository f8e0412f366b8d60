#include "ode/band_matrix.hpp"

#include <cmath>
#include <limits>
#include <utility>

namespace tabopt::ode {

BandMatrix::BandMatrix(std::size_t size, std::size_t bandwidth)
    : size_(size),
      bandwidth_(std::min(bandwidth, size - 1)),
      stride_(std::min(3 * bandwidth_, size)),
      entries_(size * (stride_ + 1)),
      pivots_(size) {}

void BandMatrix::factorise() {
  BandMatrix& a = *this;
  upper_ = bandwidth_;
  for (std::size_t k = 0; k < size_; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k + 1; i < end(k); ++i) {
      if (std::abs(a(i, k)) > std::abs(a(pivot, k))) pivot = i;
    }
    pivots_[k] = pivot;
    upper_ = std::max(upper_, pivot - k + bandwidth_);
    const std::size_t length = filled_end(k) - k;
    double* pivot_row = &a(k, k);
    if (pivot != k) std::swap_ranges(pivot_row, pivot_row + length, &a(pivot, k));
    for (std::size_t i = k + 1; i < end(k); ++i) {
      double* row = &a(i, k);
      // Fill that decays along a periodic line would end in subnormal numbers, which are slow.
      if (std::abs(row[0]) < std::numeric_limits<double>::min()) row[0] = 0;
      if (row[0] == 0) continue;
      const double factor = row[0] /= pivot_row[0];
      for (std::size_t j = 1; j < length; ++j) row[j] -= factor * pivot_row[j];
    }
    pivot_row[0] = 1 / pivot_row[0];
  }
}

void BandMatrix::solve(std::span<double> x) const {
  const BandMatrix& a = *this;
  for (std::size_t k = 0; k < size_; ++k) {
    if (pivots_[k] != k) std::swap(x[k], x[pivots_[k]]);
    const double known = x[k];
    for (std::size_t i = k + 1; i < end(k); ++i) x[i] -= a(i, k) * known;
  }
  for (std::size_t k = size_; k-- > 0;) {
    double sum = x[k];
    for (std::size_t j = filled_end(k); --j > k;) sum -= a(k, j) * x[j];
    x[k] = sum * a(k, k);
  }
}

}  // namespace tabopt::ode
