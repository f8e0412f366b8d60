#include "euler/acoustics/dense_lu.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernel.hpp"

namespace tabopt::euler {
namespace {

TABOPT_KERNEL void add_scaled(double factor, const double* other, double* row, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    row[i] += factor * other[i];
  }
}

}  // namespace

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
  for (std::size_t k = 0; k < size_; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k + 1; i < size_; ++i) {
      pivot = std::abs(row(i)[k]) > std::abs(row(pivot)[k]) ? i : pivot;
    }
    pivots_[k] = pivot;
    if (pivot != k) {
      std::swap_ranges(row(k), row(k) + size_, row(pivot));
    }
    for (std::size_t i = k + 1; i < size_; ++i) {
      row(i)[k] /= row(k)[k];
      add_scaled(-row(i)[k], row(k) + k + 1, row(i) + k + 1, size_ - k - 1);
    }
  }
}

void DenseLu::solve(double* x) const {
  for (std::size_t i = 0; i < size_; ++i) {
    std::swap(x[i], x[pivots_[i]]);
    x[i] -= std::inner_product(x, x + i, &entries_[i * size_], 0.0);
  }
  for (std::size_t i = size_; i-- > 0;) {
    const double* upper = &entries_[i * size_];
    x[i] = (x[i] - std::inner_product(x + i + 1, x + size_, upper + i + 1, 0.0)) / upper[i];
  }
}

}  // namespace tabopt::euler
