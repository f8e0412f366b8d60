#pragma once

#include <cstddef>

#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// b_i a_ij + b_j a_ji - b_i b_j, by which a step changes a quadratic invariant or a squared distance.
template <class Scalar>
Matrix<Scalar> stability_matrix(const Tableau<Scalar>& t) {
  Matrix<Scalar> m(t.stages());
  for (std::size_t i = 0; i < m.size(); ++i) {
    for (std::size_t j = 0; j < m.size(); ++j)
      m(i, j) = t.b[i] * t.a(i, j) + t.b[j] * t.a(j, i) - t.b[i] * t.b[j];
  }
  return m;
}

}  // namespace tabopt
