#include "euler/acoustics/dense_lu.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernel.hpp"

namespace tabopt::euler {
namespace {

TABOPT_KERNEL void add_scaled(double factor, const double* other, double* row, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    row[i] += factor * other[i];
  }
}

/// Columns that are eliminated together, so that a row passes through the cache once for all of them.
constexpr std::size_t panel = 6;

/// Takes from each of two rows its multiples of the panel's rows, which lie `stride` apart. The factors stand
/// just before each row.
TABOPT_KERNEL void eliminate_panel(const double* pivots, std::size_t stride, double* first, double* second,
                                   std::size_t count) {
  std::array<double, panel> a{};
  std::array<double, panel> b{};
  std::copy_n(first - panel, panel, a.begin());
  std::copy_n(second - panel, panel, b.begin());
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    double x = first[i];
    double y = second[i];
#pragma GCC unroll 6
    for (std::size_t k = 0; k < panel; ++k) {
      x -= a[k] * pivots[k * stride + i];
      y -= b[k] * pivots[k * stride + i];
    }
    first[i] = x;
    second[i] = y;
  }
}

TABOPT_KERNEL double sum_products(const double* a, const double* b, std::size_t count) {
  constexpr std::size_t lanes = 8;
  std::array<double, lanes> sums{};
  double* sum = sums.data();
  const std::size_t whole = count - count % lanes;
  for (std::size_t i = 0; i < whole; i += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) sum[lane] += a[i + lane] * b[i + lane];
  }
  double rest = 0;
  for (std::size_t i = whole; i < count; ++i) rest += a[i] * b[i];
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) + rest;
}

}  // namespace

double dot_product(const double* a, const double* b, std::size_t count) {
  return sum_products(a, b, count);
}

void add_multiple(double factor, const double* other, double* row, std::size_t count) {
  add_scaled(factor, other, row, count);
}

void DenseLu::set_identity() {
  std::fill(entries_.begin(), entries_.end(), 0.0);
  for (std::size_t i = 0; i < size_; ++i) {
    row(i)[i] = 1;
  }
}

void DenseLu::factor() {
  for (std::size_t first = 0; first < size_; first += panel) {
    const std::size_t end = std::min(first + panel, size_);
    for (std::size_t k = first; k < end; ++k) {
      std::size_t pivot = k;
      double largest = std::abs(row(k)[k]);
      for (std::size_t i = k + 1; i < size_; ++i) {
        if (std::abs(row(i)[k]) <= largest) continue;
        largest = std::abs(row(i)[k]);
        pivot = i;
      }
      pivots_[k] = pivot;
      if (pivot != k) std::swap_ranges(row(k), row(k) + size_, row(pivot));
      const double inverse = 1 / row(k)[k];
      for (std::size_t i = k + 1; i < size_; ++i) {
        const double factor = row(i)[k] *= inverse;
        for (std::size_t j = k + 1; j < end; ++j) row(i)[j] -= factor * row(k)[j];
      }
      for (std::size_t j = first; j < k; ++j) add_scaled(-row(k)[j], row(j) + end, row(k) + end, size_ - end);
    }
    for (std::size_t i = end; i < size_; i += 2) {
      eliminate_panel(row(first) + end, size_, row(i) + end, row(std::min(i + 1, size_ - 1)) + end,
                      size_ - end);
    }
  }
}

void DenseLu::solve(double* x) const {
  for (std::size_t i = 0; i < size_; ++i) {
    std::swap(x[i], x[pivots_[i]]);
    x[i] -= sum_products(x, &entries_[i * size_], i);
  }
  for (std::size_t i = size_; i-- > 0;) {
    const double* upper = &entries_[i * size_];
    x[i] = (x[i] - sum_products(x + i + 1, upper + i + 1, size_ - i - 1)) / upper[i];
  }
}

}  // namespace tabopt::euler
