#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// The canonical Shu-Osher form at a given radius: each stage is `start` times w^n plus a combination of
/// forward Euler steps from the stages. The method is SSP with that radius if no entry is negative
/// (Gottlieb, Ketcheson and Shu, Strong Stability Preserving Runge-Kutta and Multistep Time Discretizations).
template <class Scalar>
struct CanonicalForm {
  std::vector<Scalar> start;          ///< (I + M)^-1 e, with M the sum of the terms r_i K_i.
  std::vector<Matrix<Scalar>> steps;  ///< (I + M)^-1 r_i K_i for each term.
};

/// r K, with K = [A 0; b 0]. A single method has one such term. A pair whose forward Euler limits have the
/// ratio implicit / explicit = q has the terms r K~ and (r / q) K.
template <class Scalar>
Matrix<Scalar> ssp_term(const Tableau<Scalar>& tableau, const Scalar& radius) {
  return map_entries(with_update_row(tableau), [&](const Scalar& entry) { return Scalar(radius * entry); });
}

/// Gauss-Jordan elimination without pivoting, which an SSP method never needs: empty at a zero pivot.
template <class Scalar>
std::optional<CanonicalForm<Scalar>> canonical_form(const std::vector<Matrix<Scalar>>& terms) {
  const std::size_t n = terms.front().size();
  CanonicalForm<Scalar> form{std::vector<Scalar>(n, Scalar(1)), terms};
  Matrix<Scalar> system(n);
  for (std::size_t i = 0; i < n; ++i) {
    system(i, i) = Scalar(1);
    for (const Matrix<Scalar>& term : terms) {
      for (std::size_t j = 0; j < n; ++j) system(i, j) += term(i, j);
    }
  }
  for (std::size_t p = 0; p < n; ++p) {
    if (is_zero(system(p, p))) return std::nullopt;
    const Scalar scale = Scalar(1) / system(p, p);
    const auto eliminate = [&](Matrix<Scalar>& m, std::size_t j) {
      if (is_zero(m(p, j))) return;
      m(p, j) *= scale;
      for (std::size_t i = 0; i < n; ++i) {
        if (i != p && !is_zero(system(i, p))) m(i, j) -= system(i, p) * m(p, j);
      }
    };
    for (Matrix<Scalar>& steps : form.steps) {
      for (std::size_t j = 0; j < n; ++j) eliminate(steps, j);
    }
    for (std::size_t j = p + 1; j < n; ++j) eliminate(system, j);
    form.start[p] *= scale;
    for (std::size_t i = 0; i < n; ++i) {
      if (i != p) form.start[i] -= system(i, p) * form.start[p];
    }
  }
  return form;
}

}  // namespace tabopt
