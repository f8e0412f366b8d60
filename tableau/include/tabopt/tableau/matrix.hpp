#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

namespace tabopt {

/// Whether a term can be skipped. Scalar types whose value is not known yet overload this.
template <class Scalar>
bool is_zero(const Scalar& x) {
  return x == 0;
}

/// A dense square matrix of any scalar type, indexed from 0 and filled with zeros at first.
template <class Scalar>
class Matrix {
 public:
  Matrix() = default;
  explicit Matrix(std::size_t size) : size_(size), entries_(size * size) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  Scalar& operator()(std::size_t i, std::size_t j) { return entries_[i * size_ + j]; }
  const Scalar& operator()(std::size_t i, std::size_t j) const { return entries_[i * size_ + j]; }
  [[nodiscard]] std::span<const Scalar> row(std::size_t i) const { return {&entries_[i * size_], size_}; }

  bool operator==(const Matrix&) const = default;

 private:
  std::size_t size_ = 0;
  std::vector<Scalar> entries_;
};

/// Applies `convert` to every entry.
template <class From, class Convert>
auto map_entries(const std::vector<From>& from, Convert convert) {
  std::vector<std::decay_t<std::invoke_result_t<Convert, const From&>>> to;
  to.reserve(from.size());
  for (const From& x : from) to.push_back(convert(x));
  return to;
}

template <class From, class Convert>
auto map_entries(const Matrix<From>& from, Convert convert) {
  Matrix<std::decay_t<std::invoke_result_t<Convert, const From&>>> to(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) {
    for (std::size_t j = 0; j < from.size(); ++j) to(i, j) = convert(from(i, j));
  }
  return to;
}

template <class Row, class Scalar>
Scalar dot(const Row& row, const std::vector<Scalar>& x) {
  Scalar sum{};
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (!is_zero(row[j])) sum += row[j] * x[j];
  }
  return sum;
}

template <class Scalar>
std::vector<Scalar> multiply(const Matrix<Scalar>& a, const std::vector<Scalar>& x) {
  std::vector<Scalar> y;
  y.reserve(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) y.push_back(dot(a.row(i), x));
  return y;
}

template <class Scalar>
std::vector<Scalar> row_sums(const Matrix<Scalar>& a) {
  std::vector<Scalar> sums(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (const Scalar& entry : a.row(i)) sums[i] += entry;
  }
  return sums;
}

/// Whether every entry above the diagonal is 0, and with `strictly` every entry on it too.
template <class Scalar>
bool is_lower_triangular(const Matrix<Scalar>& a, bool strictly = false) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = strictly ? i : i + 1; j < a.size(); ++j) {
      if (!is_zero(a(i, j))) return false;
    }
  }
  return true;
}

}  // namespace tabopt
