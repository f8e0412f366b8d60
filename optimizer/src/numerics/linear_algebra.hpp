#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace tabopt::optimizer {

/// A dense matrix, stored by rows. These few operations keep Eigen out of most source files.
struct Rows {
  std::size_t count = 0;
  std::size_t width = 0;
  std::vector<double> values;

  [[nodiscard]] std::span<const double> operator[](std::size_t i) const {
    return {values.data() + i * width, width};
  }
};

using Indices = std::vector<std::size_t>;

/// The given rows and columns of a row-major matrix with `width` columns.
Rows submatrix(const std::vector<double>& matrix, std::size_t width, const Indices& rows,
               const Indices& columns);

/// The places of the at most `count` largest values above `floor`.
Indices largest_above(const std::vector<double>& values, double floor, std::size_t count);

/// The rows that do not depend on earlier ones, by modified Gram-Schmidt.
Indices independent_rows(const Rows& a);

/// The x that minimises |a x - b|^2 + damping |x|^2.
std::vector<double> damped_solve(const Rows& a, const std::vector<double>& b, double damping);

/// The solution of a x = b.
std::vector<double> solve_square(const Rows& a, const std::vector<double>& b);

/// The y that minimises |a^T y - b|^2, slightly damped so that dependent rows share their weight.
std::vector<double> fit_rows(const Rows& a, const std::vector<double>& b);

/// The map from b to the shortest least-squares solution of a x = b, for a matrix of any rank.
std::function<std::vector<double>(const std::vector<double>&)> pseudo_inverse(const Rows& a);

}  // namespace tabopt::optimizer
