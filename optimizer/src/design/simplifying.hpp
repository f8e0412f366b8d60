#pragma once

#include <cmath>
#include <vector>

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// One of the conditions on which high-order methods are built. There the order conditions alone are
/// singular, so Newton's method needs these too.
struct Assumption {
  enum class Kind {
    row,          ///< Butcher's C: A c^(k-1) = c^k / k.
    column,       ///< His D: (b c^(k-1)) A = b (1 - c^k) / k.
    null_column,  ///< (b c^(k-1)) A = 0.
    no_weight,    ///< b = 0, which lets a stage miss C.
    no_embedded_weight,
    same_abscissa,  ///< c~ = c. From order 3 on, the sum of b (c~ - c)^2 is 0.
  };

  Kind kind;
  Colour part;
  std::size_t stage;
  int k = 0;
};

/// The residuals of all assumptions. `labels`, if given, receives what each one is.
template <class Scalar>
std::vector<Scalar> simplifying_conditions(const Specification& spec, const std::vector<Scalar>& entries,
                                           std::vector<Assumption>* labels = nullptr) {
  using enum Assumption::Kind;
  const std::size_t s = spec.layout.stages;
  std::vector<Scalar> residuals;
  const auto add = [&](const Assumption& label, const Scalar& residual) {
    residuals.push_back(residual);
    if (labels != nullptr) labels->push_back(label);
  };
  const std::vector<Scalar> first_c = row_sums(spec.layout.tableau(entries, spec.parts.front()).a);
  for (const Colour part : spec.parts) {
    const Tableau<Scalar> tableau = spec.layout.tableau(entries, part);
    const std::vector<Scalar> c = row_sums(tableau.a);
    for (std::size_t j = 0; j < s; ++j) {
      add({no_weight, part, j}, tableau.b[j]);
      add({no_embedded_weight, part, j}, entries[spec.layout.embedded(part, j)]);
      if (part != spec.parts.front() && !spec.shared_abscissae)
        add({same_abscissa, part, j}, c[j] - first_c[j]);
    }
    std::vector<Scalar> power(s, Scalar(1));
    for (int k = 1; 2 * k <= spec.order + 2; ++k) {
      for (std::size_t j = 0; j < s; ++j) {
        const Scalar integral = power[j] * c[j] / Scalar(k);
        Scalar sum{};
        for (std::size_t i = 0; i < s; ++i) sum += tableau.b[i] * power[i] * tableau.a(i, j);
        if (k > 1) add({row, part, j, k}, dot(tableau.a.row(j), power) - integral);
        add({column, part, j, k}, sum - tableau.b[j] * (Scalar(1) / Scalar(k) - integral));
        add({null_column, part, j, k}, sum);
      }
      for (std::size_t j = 0; j < s; ++j) power[j] *= c[j];
    }
  }
  return residuals;
}

/// The places of the assumptions that a scheme meets to `tolerance`.
inline std::vector<std::size_t> assumptions_met(const Specification& spec, const Entries& entries,
                                                double tolerance) {
  const std::vector<double> residuals = simplifying_conditions(spec, entries);
  std::vector<std::size_t> met;
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    if (std::abs(residuals[i]) <= tolerance) met.push_back(i);
  }
  return met;
}

}  // namespace tabopt::optimizer
