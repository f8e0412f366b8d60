#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <tabopt/solver/sparse_matrix.hpp>

namespace tabopt::ode {

/// Where a square matrix may have entries. The rows are sorted and hold their diagonal. A matrix with this
/// pattern is one array of values, row after row.
class Pattern {
 public:
  /// Throws InputError if a matrix with this band would not fit in memory.
  Pattern(std::size_t size, std::size_t bandwidth);

  /// Adds the places of a checked matrix, or those of another pattern.
  void include(const SparseMatrix& matrix);
  void include(const Pattern& other) { include(other.rows_); }

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] std::size_t entries() const { return rows_.columns.size(); }
  /// Row i has the entries from first(i) up to first(i + 1).
  [[nodiscard]] std::size_t first(std::size_t i) const { return rows_.row_starts[i]; }
  [[nodiscard]] std::size_t column(std::size_t entry) const { return rows_.columns[entry]; }
  [[nodiscard]] std::span<const int> row(std::size_t i) const {
    return std::span(rows_.columns).subspan(first(i), first(i + 1) - first(i));
  }
  /// The entry in row i and column j, or entries() if there is none.
  [[nodiscard]] std::size_t find(std::size_t i, std::size_t j) const;

  [[nodiscard]] bool covers(const SparseMatrix& matrix) const;
  /// Adds a matrix that it covers to `values`.
  void add(const SparseMatrix& matrix, std::span<double> values) const;

  [[nodiscard]] Pattern transposed() const;
  /// With a full block of this size in place of each entry.
  [[nodiscard]] Pattern in_blocks(std::size_t block) const;

  bool operator==(const Pattern& other) const {
    return rows_.row_starts == other.rows_.row_starts && rows_.columns == other.rows_.columns;
  }

 private:
  Pattern() = default;

  SparseMatrix rows_;
};

/// Columns that share no row, and so one evaluation of a difference quotient (Curtis, Powell and Reid, 1974).
struct ColumnGroups {
  explicit ColumnGroups(const Pattern& pattern);

  Pattern by_columns;
  std::vector<std::vector<int>> groups;
};

/// A place for each unknown that keeps the band narrow, by a breadth-first search from an outlying one
/// (Cuthill and McKee, 1969). It folds a periodic line into a band of 2.
std::vector<int> narrow_band_order(const Pattern& pattern);

}  // namespace tabopt::ode
