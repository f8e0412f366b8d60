#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <tabopt/tableau/bernstein.hpp>
#include <tabopt/tableau/ssp.hpp>

// Dense output keeps an SSP method's bounds if, at every t in [0, 1], it is a convex combination of w^n and
// of forward Euler steps from the stages (Ketcheson, Loczi, Jangabylova and Kusmanov, J. Sci. Comput. 71,
// 2017).

namespace tabopt {

/// One part's dense output, as in `Part::b_dense`: row j holds the coefficients of t, t^2, ... in b_j(t).
template <class Scalar>
using DenseWeights = std::vector<std::vector<Scalar>>;

/// The weights of that combination, each as the Bernstein coefficients of a polynomial in t: that of w^n, and
/// then for each part those of its steps. `form` is the method's canonical form at these `radii`, one for
/// each part; only the rows of its stages are read.
template <class Scalar>
std::vector<std::vector<Scalar>> dense_canonical_form(const CanonicalForm<Scalar>& form,
                                                      const std::vector<Scalar>& radii,
                                                      const std::vector<DenseWeights<Scalar>>& dense) {
  const std::size_t s = dense.front().size();
  std::size_t degree = 0;
  for (const DenseWeights<Scalar>& part : dense) degree = std::max(degree, part.front().size());
  std::vector<std::vector<Scalar>> weights(1 + dense.size() * s, std::vector<Scalar>(degree + 1));
  weights.front().front() = Scalar(1);
  // A slope is the Euler step from its stage less that stage, which is its own row of the form.
  for (std::size_t part = 0; part < dense.size(); ++part) {
    for (std::size_t i = 0; i < s; ++i) {
      for (std::size_t k = 0; k < dense[part][i].size(); ++k) {
        if (is_zero(dense[part][i][k])) continue;
        const Scalar share = radii[part] * dense[part][i][k];
        weights[1 + part * s + i][k + 1] += share;
        weights.front()[k + 1] -= share * form.start[i];
        for (std::size_t other = 0; other < dense.size(); ++other) {
          for (std::size_t j = 0; j < s; ++j)
            weights[1 + other * s + j][k + 1] -= share * form.steps[other](i, j);
        }
      }
    }
  }
  return map_entries(weights, bernstein_coefficients<Scalar>);
}

}  // namespace tabopt
