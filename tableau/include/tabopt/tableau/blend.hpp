#pragma once

#include <cstddef>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// A diagonally implicit pair as two lower triangular matrices. Row 0 is w^n itself and holds zeros; the
/// last row is the update.
template <class Scalar>
struct StageForm {
  Matrix<Scalar> explicit_a;
  Matrix<Scalar> implicit_a;
  /// True when a_11 != 0, so that row 0 was put in front and row k is the pair's stage k, counted from 1.
  /// Otherwise row 0 is the pair's first stage.
  bool implicit_first_stage = false;

  [[nodiscard]] std::size_t rows() const { return explicit_a.size(); }
};

/// How many weights theta a blend of this pair has: one a stage, and one more for the update unless the
/// weights b are the last rows.
template <class Scalar>
std::size_t weight_count(const Pair<Scalar>& pair) {
  return pair.stages() + (pair.stiffly_accurate() ? 0 : 1);
}

/// The first `count` rows of the pair with its update appended: `count` is s or s + 1.
template <class Scalar>
StageForm<Scalar> stage_form(const Pair<Scalar>& pair, std::size_t count) {
  const std::size_t shift = is_zero(pair.implicit_part.a(0, 0)) ? 0 : 1;
  const auto place = [&](const Tableau<Scalar>& tableau) {
    const Matrix<Scalar> extended = with_update_row(tableau);
    Matrix<Scalar> placed(count + shift);
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t l = 0; l <= k; ++l) placed(k + shift, l + shift) = extended(k, l);
    }
    return placed;
  };
  return {place(pair.explicit_part), place(pair.implicit_part), shift == 1};
}

template <class Scalar>
StageForm<Scalar> stage_form(const Pair<Scalar>& pair) {
  return stage_form(pair, weight_count(pair));
}

/// The convex scheme of Michel-Dansac and Thomann, which is itself an IMEX scheme: stage k is theta_k times
/// that of the pair plus (1 - theta_k) times an IMEX Euler step of lengths c~_k and c_k.
template <class Scalar>
StageForm<Scalar> blend(const Pair<Scalar>& pair, const std::vector<Scalar>& theta) {
  StageForm<Scalar> form = stage_form(pair, theta.size());
  const std::size_t shift = form.rows() - theta.size();
  std::vector<Scalar> explicit_c = row_sums(form.explicit_a);
  std::vector<Scalar> implicit_c = row_sums(form.implicit_a);
  // The Euler update spans the whole step, even where rounded weights miss a sum of 1.
  explicit_c.back() = implicit_c.back() = Scalar(1);
  for (std::size_t k = 1; k < form.rows(); ++k) {
    const Scalar& weight = theta[k - shift];
    for (std::size_t l = 0; l <= k; ++l) {
      form.explicit_a(k, l) *= weight;
      form.implicit_a(k, l) *= weight;
    }
    form.explicit_a(k, 0) += (Scalar(1) - weight) * explicit_c[k];
    form.implicit_a(k, k) += (Scalar(1) - weight) * implicit_c[k];
  }
  return form;
}

/// The number of implicit solves in one step: the non-zero diagonal entries.
template <class Scalar>
int implicit_solves(const StageForm<Scalar>& form) {
  int solves = 0;
  for (std::size_t k = 0; k < form.rows(); ++k) solves += is_zero(form.implicit_a(k, k)) ? 0 : 1;
  return solves;
}

}  // namespace tabopt
