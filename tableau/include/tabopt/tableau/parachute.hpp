#pragma once

#include <string>
#include <vector>

#include <tabopt/tableau/scheme.hpp>
#include <tabopt/tableau/tvd.hpp>

namespace tabopt {

/// The pair with `b_embedded` in place of b. Throws InputError unless both parts have embedded weights.
Pair<Coefficient> embedded_pair(const Scheme& scheme);

/// The scheme that the TVD certificate is about, and that a rejected step falls back on: the blend; with
/// `Claims::embedded_parachute` the pair's own stages and the update with `b_embedded`; or else the pair.
/// `convert` turns a Coefficient into the scalar.
template <class Convert>
auto parachute_form(const Scheme& scheme, Convert convert) {
  const Pair<Coefficient> written = scheme.claims.embedded_parachute ? embedded_pair(scheme) : scheme.pair();
  const auto pair = map_entries(written, convert);
  return scheme.theta.empty() || scheme.claims.embedded_parachute
             ? stage_form(pair, weight_count(written))
             : blend(pair, map_entries(blend_weights(scheme), convert));
}

/// 2 - 2 b . c of a parachute's implicit tableau: its leading time error is 1 minus this, times that of IMEX
/// Euler. For the blend of a pair of order 2 or more it is the last theta.
template <class Scalar>
Scalar parachute_weight(const Tableau<Scalar>& implicit_part) {
  return Scalar(2) - Scalar(2) * dot(implicit_part.b, row_sums(implicit_part.a));
}

struct NamedValue {
  std::string name;
  double value = 0;
};

/// How far a TVD inequality may be violated, unless a caller says otherwise.
inline constexpr double default_tvd_tolerance = 1e-12;

/// The TVD inequalities of `parachute_form`, judged.
struct TvdCertificate {
  bool certified = false;  ///< At `lambda`, to the tolerance.
  bool exact = false;      ///< Whether the arithmetic was.
  double lambda = 0;       ///< The scheme's own, or else `lambda_max`.
  /// Rounded down, and at least `lambda` if that is certified. 0 when no step is, and infinite when all are.
  double lambda_max = 0;
  double margin = 0;                 ///< The smallest of the C and D values.
  double miss = 0;                   ///< The largest violation, of the diagonals and of 0 <= theta <= 1 too.
  std::vector<NamedValue> violated;  ///< The worst first.
  std::vector<NamedValue> binding;   ///< Not violated, with at most 1e-6 to spare.
  std::string obstacle;              ///< Why no certificate exists whatever lambda is, if that is so.
  ShuOsherForm<double> form;
  int solves = 0;  ///< Implicit solves in one step.
};

/// The one decision on whether, and up to which step, a scheme is TVD. It is taken in exact arithmetic where
/// that is affordable, and otherwise at `digits` digits. Throws InputError unless the scheme is a diagonally
/// implicit pair. Calls from several threads take turns.
TvdCertificate certify_tvd(const Scheme& scheme, double tolerance = default_tvd_tolerance, int digits = 100);

}  // namespace tabopt
