#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <tabopt/tableau/matrix.hpp>

namespace tabopt {

/// A Butcher tableau. Its abscissae c are the row sums of `a`.
template <class Scalar>
struct Tableau {
  Matrix<Scalar> a;
  std::vector<Scalar> b;

  [[nodiscard]] std::size_t stages() const { return b.size(); }
  [[nodiscard]] bool stiffly_accurate() const {
    return std::equal(b.begin(), b.end(), a.row(stages() - 1).begin());
  }
};

template <class Scalar>
Tableau<Scalar> zero_tableau(std::size_t stages) {
  return {Matrix<Scalar>(stages), std::vector<Scalar>(stages)};
}

/// The matrix [A 0; b 0], which treats the update as one more stage.
template <class Scalar>
Matrix<Scalar> with_update_row(const Tableau<Scalar>& tableau) {
  const std::size_t s = tableau.stages();
  Matrix<Scalar> extended(s + 1);
  for (std::size_t j = 0; j < s; ++j) {
    for (std::size_t i = 0; i < s; ++i) extended(i, j) = tableau.a(i, j);
    extended(s, j) = tableau.b[j];
  }
  return extended;
}

/// An IMEX pair: two tableaux with the same number of stages.
template <class Scalar>
struct Pair {
  Tableau<Scalar> explicit_part;
  Tableau<Scalar> implicit_part;

  [[nodiscard]] std::size_t stages() const { return explicit_part.stages(); }
  /// Whether both weight vectors are the last rows of their matrices.
  [[nodiscard]] bool stiffly_accurate() const {
    return explicit_part.stiffly_accurate() && implicit_part.stiffly_accurate();
  }
};

template <class From, class Convert>
auto map_entries(const Tableau<From>& from, Convert convert) {
  using To = std::decay_t<std::invoke_result_t<Convert, const From&>>;
  return Tableau<To>{map_entries(from.a, convert), map_entries(from.b, convert)};
}

template <class From, class Convert>
auto map_entries(const Pair<From>& from, Convert convert) {
  using To = std::decay_t<std::invoke_result_t<Convert, const From&>>;
  return Pair<To>{map_entries(from.explicit_part, convert), map_entries(from.implicit_part, convert)};
}

}  // namespace tabopt
