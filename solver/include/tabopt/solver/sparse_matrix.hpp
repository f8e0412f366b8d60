#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace tabopt {

/// A square matrix in compressed rows, as SciPy's CSR. Row i has values[k] in columns[k], for k from
/// row_starts[i] up to row_starts[i + 1]. A row may be in any order, and entries in the same place add up.
struct SparseMatrix {
  std::vector<int> row_starts{};
  std::vector<int> columns{};
  std::vector<double> values{};  ///< May be empty where only the pattern is asked for.

  /// The number of rows; 0 stands for no matrix.
  [[nodiscard]] std::size_t size() const { return row_starts.empty() ? 0 : row_starts.size() - 1; }
};

struct MatrixEntry {
  std::size_t row = 0;
  std::size_t column = 0;
  double value = 0;
};

/// From entries in any order. Throws InputError if one lies outside.
SparseMatrix sparse_matrix(std::size_t size, std::span<const MatrixEntry> entries);

SparseMatrix diagonal_matrix(std::span<const double> diagonal);

/// For a state that holds the real and the imaginary part of each complex unknown side by side.
SparseMatrix diagonal_matrix(std::span<const std::complex<double>> diagonal);

/// From entry (i, j) at entries[i * size + j], without the zeros. Throws InputError for another count.
SparseMatrix dense_matrix(std::size_t size, std::span<const double> entries);

/// The real matrix of twice the size that acts on such a complex state. Each entry of `real_part` has its
/// imaginary part at the same index of `imaginary_values`.
SparseMatrix complex_matrix(const SparseMatrix& real_part, std::span<const double> imaginary_values);

/// Throws InputError, with the cause alone, unless the arrays describe a matrix or a pattern of this size.
void check_matrix(const SparseMatrix& matrix, std::size_t size, bool needs_values = true);

}  // namespace tabopt
