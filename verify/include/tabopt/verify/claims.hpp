#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/parachute.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

enum class Verdict {
  exact,             ///< Holds in exact rational arithmetic.
  within_tolerance,  ///< Holds to the tolerance, or to the working precision.
  narrow_miss,       ///< Misses by more than the tolerance, but by no more than `narrow_miss_limit`.
  fails,
  undecided,  ///< Beyond what can be checked; the detail says why.
};

inline constexpr double narrow_miss_limit = 1e-6;

inline bool holds(Verdict verdict) {
  return verdict == Verdict::exact || verdict == Verdict::within_tolerance;
}

/// "holds exactly", "holds within tolerance", "misses narrowly", "fails" or "not decided".
std::string_view to_string(Verdict verdict);

struct ClaimResult {
  std::string claim;  ///< Such as "order 3".
  Verdict verdict = Verdict::fails;
  double miss = 0;  ///< The largest violation, whether tolerated or not.
  std::string detail{};
};

/// The claim, its verdict and the detail in one line.
std::string to_string(const ClaimResult& result);

/// How far a scheme may miss. With 0 it must hold exactly, or to the working precision where it is irrational
/// or its numbers are too long for exact arithmetic; only Verdict::exact rules that out.
struct Tolerances {
  double order = 1e-12;                ///< On |Phi(t) - 1 / gamma(t)|, and on a given c against the row sums.
  double stability = 1e-10;            ///< On |R| - 1 in the left half-plane, and on |R(infinity)|.
  double ssp = 1e-14;                  ///< On the signs of the canonical Shu-Osher form.
  double tvd = default_tvd_tolerance;  ///< On the TVD inequalities, and on 0 <= theta <= 1.

  /// The defaults, scaled so that `order` is `tolerance`.
  static Tolerances scaled_to(double tolerance) {
    return {tolerance, tolerance * 100, tolerance / 100, tolerance};
  }
};

struct VerifyOptions {
  Tolerances tolerances{};
  /// The working precision wherever exact arithmetic does not apply. A smaller tolerance raises it.
  int digits = 100;
};

/// Throws InputError, with the reason, unless the options are usable.
void check_options(const VerifyOptions& options);

struct ClaimsReport {
  std::vector<ClaimResult> results;

  /// Whether every claim holds.
  [[nodiscard]] bool ok() const { return first_failure() == nullptr; }
  [[nodiscard]] const ClaimResult* first_failure() const;
};

/// Checks what the scheme claims and nothing else: `Scheme::claims`, the TVD property where theta or lambda
/// is given, a given c, and that an explicit tableau is explicit. Calls from several threads take turns.
/// Throws InputError on unusable options and on a scheme that `check_shape` refuses.
ClaimsReport check_claims(const Scheme& scheme, const VerifyOptions& options = {});

/// The principal error norm of a scheme of this order: the 2-norm of (Phi(t) - 1 / gamma(t)) / sigma(t) over
/// the trees with order + 1 vertices. For a pair the trees carry both colours on every vertex, the root too.
/// Throws InputError past order 8 for a pair and 14 for a single method.
double principal_error_norm(const Scheme& scheme, int order);

}  // namespace tabopt
