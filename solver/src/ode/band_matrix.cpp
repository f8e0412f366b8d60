#include "ode/band_matrix.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

namespace tabopt::ode {
namespace {

/// A system that overcommits its memory would kill the process rather than refuse a huge matrix.
std::size_t checked_entries(std::size_t size, std::size_t row) {
  constexpr std::size_t most = std::size_t{1} << 28;
  if (size > most / row) {
    throw InputError(fmt::format(
        "the Newton matrix of {} unknowns would take over 2 GiB; state a narrower bandwidth", size));
  }
  return size * row;
}

}  // namespace

BandMatrix::BandMatrix(std::size_t size, std::size_t bandwidth)
    : size_(size),
      bandwidth_(std::min(bandwidth, size - 1)),
      stride_(std::min(3 * bandwidth_, size)),
      entries_(checked_entries(size, stride_ + 1)),
      pivots_(size) {}

void BandMatrix::factorise() {
  BandMatrix& a = *this;
  for (std::size_t k = 0; k < size_; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k + 1; i < end(k); ++i) {
      if (std::abs(a(i, k)) > std::abs(a(pivot, k))) pivot = i;
    }
    pivots_[k] = pivot;
    const std::size_t length = filled_end(k) - k;
    double* pivot_row = &a(k, k);
    if (pivot != k) std::swap_ranges(pivot_row, pivot_row + length, &a(pivot, k));
    for (std::size_t i = k + 1; i < end(k); ++i) {
      double* row = &a(i, k);
      if (row[0] == 0) continue;
      const double factor = row[0] /= pivot_row[0];
      for (std::size_t j = 1; j < length; ++j) row[j] -= factor * pivot_row[j];
    }
  }
}

void BandMatrix::solve(std::span<double> x) const {
  const BandMatrix& a = *this;
  for (std::size_t k = 0; k < size_; ++k) {
    std::swap(x[k], x[pivots_[k]]);
    for (std::size_t i = k + 1; i < end(k); ++i) x[i] -= a(i, k) * x[k];
  }
  for (std::size_t k = size_; k-- > 0;) {
    double sum = x[k];
    for (std::size_t j = k + 1; j < filled_end(k); ++j) sum -= a(k, j) * x[j];
    x[k] = sum / a(k, k);
  }
}

}  // namespace tabopt::ode
