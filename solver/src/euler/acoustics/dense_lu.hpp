#pragma once

#include <cstddef>
#include <vector>

namespace tabopt::euler {

/// row += factor * other.
void add_multiple(double factor, const double* other, double* row, std::size_t count);

double dot_product(const double* a, const double* b, std::size_t count);

/// A square matrix and, after factor(), its LU factors with row pivoting. Unlike a library's blocked LU it
/// never allocates once made, which a time step may not.
class DenseLu {
 public:
  explicit DenseLu(std::size_t size) : size_(size), entries_(size * size), pivots_(size) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double* row(std::size_t i) { return &entries_[i * size_]; }

  void set_identity();
  void factor();

  /// Replaces x by the solution for the right-hand side x.
  void solve(double* x) const;

 private:
  std::size_t size_;
  std::vector<double> entries_;
  std::vector<std::size_t> pivots_;
};

}  // namespace tabopt::euler
