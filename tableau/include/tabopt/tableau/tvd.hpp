#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// A scheme for w_t + (lambda + mu) F(w) = 0 with the earlier implicit terms eliminated:
///
///     w(k) + A_k mu F(w(k)) = sum over l < k of alpha_kl w(l) - lambda beta_kl F(w(l)),   w(0) = w^n.
///
/// This one elimination is both theorems of Michel-Dansac and Thomann. Indices are rows of the StageForm.
template <class Scalar>
struct ShuOsherForm {
  std::vector<Scalar> diagonal;  ///< A_k.
  Matrix<Scalar> alpha;
  Matrix<Scalar> beta;
  bool implicit_first_stage = false;
  /// The first (k, l) at which row k uses the implicit term of a row l with A_l = 0. That term cannot be
  /// eliminated, so no certificate independent of mu exists; alpha and beta leave it out.
  std::optional<std::pair<std::size_t, std::size_t>> obstruction;
};

template <class Scalar>
ShuOsherForm<Scalar> shu_osher_form(const StageForm<Scalar>& scheme) {
  const std::size_t rows = scheme.rows();
  ShuOsherForm<Scalar> form{std::vector<Scalar>(rows), Matrix<Scalar>(rows), scheme.explicit_a,
                            scheme.implicit_first_stage, std::nullopt};
  for (std::size_t k = 1; k < rows; ++k) {
    form.diagonal[k] = scheme.implicit_a(k, k);
    form.alpha(k, 0) = Scalar(1);
    for (std::size_t r = 0; r < k; ++r) {
      if (is_zero(scheme.implicit_a(k, r))) continue;
      if (is_zero(form.diagonal[r])) {
        if (!form.obstruction) form.obstruction = {k, r};
        continue;
      }
      const Scalar factor = scheme.implicit_a(k, r) / form.diagonal[r];
      form.alpha(k, r) += factor;
      for (std::size_t l = 0; l < r; ++l) {
        form.alpha(k, l) -= factor * form.alpha(r, l);
        form.beta(k, l) -= factor * form.beta(r, l);
      }
    }
  }
  return form;
}

enum class InequalityKind {
  diagonal,  ///< A_k >= 0.
  slope,     ///< beta_kl >= 0.
  slack,     ///< alpha_kl - lambda beta_kl >= 0.
};

template <class Scalar>
struct TvdInequality {
  InequalityKind kind;
  std::size_t row;
  std::size_t column;
  Scalar value;
};

/// The scheme is TVD for every mu >= 0 if the form has no obstruction and none of these is negative.
template <class Scalar>
std::vector<TvdInequality<Scalar>> tvd_inequalities(const ShuOsherForm<Scalar>& form, const Scalar& lambda) {
  std::vector<TvdInequality<Scalar>> all;
  for (std::size_t k = 1; k < form.diagonal.size(); ++k) {
    all.push_back({InequalityKind::diagonal, k, k, form.diagonal[k]});
    for (std::size_t l = 0; l < k; ++l) {
      all.push_back({InequalityKind::slope, k, l, form.beta(k, l)});
      all.push_back({InequalityKind::slack, k, l, form.alpha(k, l) - lambda * form.beta(k, l)});
    }
  }
  return all;
}

/// The paper's name for an inequality: A_3, C_42 or D_3 in its TVD theorem; C~_2 or "D_21 - lambda D~_21" in
/// the appendix theorem.
std::string inequality_name(InequalityKind kind, std::size_t row, std::size_t column,
                            bool implicit_first_stage);

/// Largest lambda for which every inequality holds: the least alpha / beta over beta > `noise`.
/// Values within `noise` of 0 count as 0. Empty when no positive step is certified, or none is limiting.
template <class Scalar>
std::optional<Scalar> largest_certified_cfl(const ShuOsherForm<Scalar>& form, const Scalar& noise = {}) {
  if (form.obstruction) return std::nullopt;
  std::optional<Scalar> least;
  for (std::size_t k = 1; k < form.diagonal.size(); ++k) {
    if (form.diagonal[k] < -noise) return std::nullopt;
    for (std::size_t l = 0; l < k; ++l) {
      const Scalar& alpha = form.alpha(k, l);
      const Scalar& beta = form.beta(k, l);
      if (beta < -noise || alpha < -noise) return std::nullopt;
      if (beta <= noise) continue;
      if (alpha <= noise) return std::nullopt;
      const Scalar ratio = alpha / beta;
      if (!least || ratio < *least) least = ratio;
    }
  }
  return least;
}

/// The same for a scheme's parachute: `lambda_max` of `certify_tvd` in parachute.hpp, at the default
/// tolerance. Throws InputError unless the scheme is a diagonally implicit pair.
std::optional<double> largest_certified_cfl(const Scheme& scheme);

}  // namespace tabopt
