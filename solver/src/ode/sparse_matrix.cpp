#include <algorithm>
#include <limits>
#include <numeric>

#include <fmt/format.h>

#include <tabopt/solver/sparse_matrix.hpp>
#include <tabopt/tableau/error.hpp>

namespace tabopt {

SparseMatrix sparse_matrix(std::size_t size, std::span<const MatrixEntry> entries) {
  if (std::max(size, entries.size()) >= std::numeric_limits<int>::max())
    throw InputError("a matrix must have fewer than 2^31 rows and entries");
  SparseMatrix matrix{std::vector<int>(size + 1), std::vector<int>(entries.size()),
                      std::vector<double>(entries.size())};
  for (const MatrixEntry& entry : entries) {
    if (std::max(entry.row, entry.column) >= size) {
      throw InputError(
          fmt::format("the entry ({}, {}) lies outside a matrix of {} rows", entry.row, entry.column, size));
    }
    ++matrix.row_starts[entry.row + 1];
  }
  std::partial_sum(matrix.row_starts.begin(), matrix.row_starts.end(), matrix.row_starts.begin());
  std::vector<int> next = matrix.row_starts;
  for (const MatrixEntry& entry : entries) {
    const int k = next[entry.row]++;
    matrix.columns[k] = static_cast<int>(entry.column);
    matrix.values[k] = entry.value;
  }
  return matrix;
}

SparseMatrix diagonal_matrix(std::span<const double> diagonal) {
  std::vector<MatrixEntry> entries(diagonal.size());
  for (std::size_t i = 0; i < diagonal.size(); ++i) entries[i] = {i, i, diagonal[i]};
  return sparse_matrix(diagonal.size(), entries);
}

SparseMatrix diagonal_matrix(std::span<const std::complex<double>> diagonal) {
  std::vector<double> real(diagonal.size());
  std::vector<double> imaginary(diagonal.size());
  for (std::size_t i = 0; i < diagonal.size(); ++i) {
    real[i] = diagonal[i].real();
    imaginary[i] = diagonal[i].imag();
  }
  return complex_matrix(diagonal_matrix(real), imaginary);
}

SparseMatrix dense_matrix(std::size_t size, std::span<const double> entries) {
  if (entries.size() != size * size)
    throw InputError(fmt::format("{} numbers do not fill a matrix of {} rows", entries.size(), size));
  std::vector<MatrixEntry> non_zeros;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    if (entries[k] != 0) non_zeros.push_back({k / size, k % size, entries[k]});
  }
  return sparse_matrix(size, non_zeros);
}

SparseMatrix complex_matrix(const SparseMatrix& real_part, std::span<const double> imaginary_values) {
  check_matrix(real_part, real_part.size());
  if (imaginary_values.size() != real_part.values.size())
    throw InputError("a complex matrix needs as many imaginary parts as real ones");
  std::vector<MatrixEntry> entries;
  for (std::size_t i = 0; i < real_part.size(); ++i) {
    for (int k = real_part.row_starts[i]; k < real_part.row_starts[i + 1]; ++k) {
      const auto j = static_cast<std::size_t>(real_part.columns[k]);
      entries.push_back({2 * i, 2 * j, real_part.values[k]});
      entries.push_back({2 * i + 1, 2 * j + 1, real_part.values[k]});
      if (imaginary_values[k] == 0) continue;
      entries.push_back({2 * i, 2 * j + 1, -imaginary_values[k]});
      entries.push_back({2 * i + 1, 2 * j, imaginary_values[k]});
    }
  }
  return sparse_matrix(2 * real_part.size(), entries);
}

void check_matrix(const SparseMatrix& matrix, std::size_t size, bool needs_values) {
  if (matrix.size() != size || size == 0)
    throw InputError(fmt::format("it has {} rows, for {} unknowns", matrix.size(), size));
  if (matrix.row_starts.front() != 0 || !std::ranges::is_sorted(matrix.row_starts) ||
      static_cast<std::size_t>(matrix.row_starts.back()) != matrix.columns.size()) {
    throw InputError("its row starts must rise from 0 to the number of entries");
  }
  if (needs_values && matrix.values.size() != matrix.columns.size()) {
    throw InputError(
        fmt::format("it has {} values for {} entries", matrix.values.size(), matrix.columns.size()));
  }
  for (const int column : matrix.columns) {
    if (column < 0 || static_cast<std::size_t>(column) >= size)
      throw InputError(fmt::format("it has an entry in column {}, for {} unknowns", column, size));
  }
}

}  // namespace tabopt
