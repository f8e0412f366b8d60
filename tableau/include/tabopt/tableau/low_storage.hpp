#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// The two lists of a 2N method (Williamson, J. Comput. Phys. 35, 1980), whose step is, for each i,
///
///     k = a_i k + h f(u),   u = u + b_i k.
///
/// Both have one entry a stage. The first of `a` multiplies nothing, and is 0.
template <class Scalar>
struct LowStorage {
  std::vector<Scalar> a;
  std::vector<Scalar> b;
};

template <class Scalar>
Tableau<Scalar> butcher_form(const LowStorage<Scalar>& lists) {
  const std::size_t s = lists.b.size();
  Tableau<Scalar> tableau = zero_tableau<Scalar>(s);
  std::vector<Scalar> k(s);  // The register, as weights on the slopes. So is u, which ends as b.
  for (std::size_t i = 0; i < s; ++i) {
    k[i] = Scalar(1);
    for (std::size_t j = 0; j < i; ++j) {
      tableau.a(i, j) = tableau.b[j];
      k[j] *= lists.a[i];
      tableau.b[j] += lists.b[i] * k[j];
    }
    tableau.b[i] = lists.b[i];
  }
  return tableau;
}

/// The lists whose Butcher form is within `tolerance` of every entry, if there are any. They are exact where
/// the tableau is exactly 2N, and otherwise have the digits that it supports.
std::optional<LowStorage<Coefficient>> low_storage_form(const Tableau<Coefficient>& tableau,
                                                        double tolerance = 1e-12);

}  // namespace tabopt
