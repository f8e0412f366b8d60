#include "read/array.hpp"

namespace tabopt::reading {

Array Array::of_rows(const std::vector<std::vector<Coefficient>>& rows) {
  Array array{rows.size()};
  array.bracketed = true;
  for (const auto& row : rows) array.columns = std::max(array.columns, row.size());
  for (const auto& row : rows) {
    array.ragged = array.ragged || row.size() < array.columns;
    array.entries.insert(array.entries.end(), row.begin(), row.end());
    array.entries.resize(array.entries.size() + array.columns - row.size());
  }
  return array;
}

bool Array::is_zero_from(std::size_t diagonal) const {
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = i + diagonal; j < columns; ++j) {
      if (!is_zero((*this)(i, j))) return false;
    }
  }
  return true;
}

Array Array::transposed() const {
  Array result{columns, rows, std::vector<Coefficient>(entries.size()), std::nullopt, bracketed};
  for (std::size_t k = 0; k < entries.size(); ++k) result(k % columns, k / columns) = entries[k];
  return result;
}

Array Array::resized(std::size_t new_rows, std::size_t new_columns, std::size_t down,
                     std::size_t right) const {
  Array result{new_rows, new_columns, std::vector<Coefficient>(new_rows * new_columns), std::nullopt, true,
               ragged,   sparse};
  for (std::size_t i = 0; i < rows && i + down < new_rows; ++i) {
    for (std::size_t j = 0; j < columns && j + right < new_columns; ++j)
      result(i + down, j + right) = (*this)(i, j);
  }
  return result;
}

}  // namespace tabopt::reading
