#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>

namespace tabopt::reading {

/// How code stores its numbers. `real` stands for double precision and all that is better.
enum class NumberType : std::uint8_t { unknown, real, single, whole };

inline bool is_whole(const Coefficient& x) {
  return x.to_double() == std::round(x.to_double());
}

/// A value as a file gives it: a number, a rectangle of numbers, or a string.
struct Array {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Coefficient> entries{};  ///< Row by row.
  std::optional<std::string> text{};
  bool bracketed = false;  ///< Written as an array, even if it has one entry.
  bool ragged = false;     ///< Written as a triangle, and filled with zeros.
  bool sparse = false;     ///< Set entry by entry, so zeros may be missing at its ends.
  bool declared = false;   ///< Made as zeros of a given size, to be filled.
  bool list = false;       ///< A list of Python, which + joins and * repeats.
  NumberType type = NumberType::real;

  static Array of(Coefficient x) { return {1, 1, {std::move(x)}}; }
  static Array row_of(std::vector<Coefficient> entries) {
    const std::size_t size = entries.size();
    return {1, size, std::move(entries), std::nullopt, true};
  }
  /// Short rows are filled with zeros.
  static Array of_rows(const std::vector<std::vector<Coefficient>>& rows);

  Coefficient& operator()(std::size_t i, std::size_t j) { return entries[i * columns + j]; }
  const Coefficient& operator()(std::size_t i, std::size_t j) const { return entries[i * columns + j]; }
  [[nodiscard]] std::vector<Coefficient> row(std::size_t i) const {
    return {entries.data() + i * columns, entries.data() + (i + 1) * columns};
  }
  [[nodiscard]] std::vector<Coefficient> column(std::size_t j) const { return transposed().row(j); }

  [[nodiscard]] bool is_scalar() const { return entries.size() == 1; }
  [[nodiscard]] bool is_vector() const { return !entries.empty() && (rows == 1 || columns == 1); }
  [[nodiscard]] bool is_matrix() const { return rows > 1 && columns > 1; }
  /// Not a bare number or a string.
  [[nodiscard]] bool is_array() const { return entries.size() > 1 || (bracketed && is_scalar()); }
  [[nodiscard]] bool all_zero() const {
    return std::all_of(entries.begin(), entries.end(), [](const Coefficient& x) { return is_zero(x); });
  }
  /// Whether all is 0 from this many columns right of the diagonal on: 0 for a strictly lower triangle.
  [[nodiscard]] bool is_zero_from(std::size_t diagonal) const;

  [[nodiscard]] Array transposed() const;
  /// Cut, or filled with zeros, to this size, with the old entries moved down and right.
  [[nodiscard]] Array resized(std::size_t new_rows, std::size_t new_columns, std::size_t down = 0,
                              std::size_t right = 0) const;
};

}  // namespace tabopt::reading
