#pragma once

#include <vector>

#include <tabopt/tableau/tableau.hpp>

namespace tabopt::optimizer {

/// The limits of the stages on y' = z y from y = 1, as z goes to infinity. Empty unless the first stage, and
/// only that, is explicit.
template <class Scalar>
std::vector<Scalar> stiff_stage_values(const Matrix<Scalar>& a) {
  std::vector<Scalar> limits(a.size());
  limits[0] = Scalar(1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (is_zero(a(i, i)) != (i == 0)) return {};
    if (i > 0) limits[i] -= dot(a.row(i), limits) / a(i, i);
  }
  return limits;
}

}  // namespace tabopt::optimizer
