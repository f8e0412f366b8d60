#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace tabopt::ode {

/// A square matrix with no entry further than `bandwidth` from the diagonal, and its LU factors in place.
class BandMatrix {
 public:
  BandMatrix(std::size_t size, std::size_t bandwidth);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bandwidth() const { return bandwidth_; }
  /// The band of row or column i holds the indices from first(i) up to, but without, end(i).
  [[nodiscard]] std::size_t first(std::size_t i) const { return i - std::min(i, bandwidth_); }
  [[nodiscard]] std::size_t end(std::size_t i) const { return std::min(size_, i + bandwidth_ + 1); }

  double& operator()(std::size_t i, std::size_t j) { return entries_[i * stride_ + j]; }
  double operator()(std::size_t i, std::size_t j) const { return entries_[i * stride_ + j]; }

  void clear() { std::fill(entries_.begin(), entries_.end(), 0.0); }

  /// Gaussian elimination with row pivoting. A singular matrix leaves solutions that are not finite.
  void factorise();
  void solve(std::span<double> x) const;

 private:
  /// Pivoting may double the band above the diagonal.
  [[nodiscard]] std::size_t filled_end(std::size_t i) const { return std::min(size_, i + upper_ + 1); }

  std::size_t size_;
  std::size_t bandwidth_;
  std::size_t upper_ = 0;  ///< The band of U, whose diagonal is stored as its inverse.
  std::size_t stride_;
  std::vector<double> entries_;
  std::vector<std::size_t> pivots_;
};

}  // namespace tabopt::ode
