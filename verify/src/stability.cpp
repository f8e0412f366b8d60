#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {
namespace {

/// The coefficients of p / p(0).
std::vector<Coefficient> normalised(const Polynomial& p, bool exact) {
  return map_entries(p, [&](const Integer& coefficient) {
    const Rational x = Rational(coefficient) / Rational(p.front());
    const bool is_short = bit_length(numerator(x)) + bit_length(denominator(x)) <= 44;
    return Coefficient(exact && is_short ? x.str() : fmt::format("{:.12g}", nearest_double(x)), {x, exact});
  });
}

bool satisfies(const LinearStability& found, Stability claimed) {
  return claimed == Stability::a_stable ? found.a_stable : found.l_stable;
}

void explain_failure(const StabilityPolynomials& r, const LinearStability& found, ClaimResult& result) {
  if (found.a_stable) {
    result.miss = std::abs(found.r_infinity);
    result.detail = fmt::format("A-stable, but R(infinity) = {:.6g}", found.r_infinity);
  } else if (std::isinf(found.r_infinity) || found.spoilt_by_pole) {
    result.miss = HUGE_VAL;
    result.detail =
        found.spoilt_by_pole ? "R has a pole in the left half-plane" : "R is unbounded at infinity";
  } else {
    result.miss = excess_on_imaginary_axis(r);
    result.detail = fmt::format("|R| exceeds 1 by {:.3g} on the imaginary axis", result.miss);
  }
}

/// The least power of 10 at which the claim would hold, if that is narrow.
std::optional<double> narrow_tolerance(const StabilityPolynomials& r, Stability claimed, double tolerance) {
  std::optional<double> least;
  for (int digits = 6; std::pow(10.0, -digits) > std::max(tolerance, 1e-40); ++digits) {
    if (!satisfies(linear_stability(r, std::pow(10.0, -digits)), claimed)) break;
    least = std::pow(10.0, -digits);
  }
  return least;
}

ClaimResult judge_stability(const StabilityPolynomials& r, Stability claimed, double tolerance,
                            ClaimResult result) {
  const LinearStability found = linear_stability(r, tolerance);
  if (satisfies(found, claimed)) {
    const bool exact = r.rounded_digits == 0 && satisfies(linear_stability(r, 0), claimed);
    result.verdict = exact ? Verdict::exact : Verdict::within_tolerance;
    if (claimed == Stability::l_stable) result.miss = std::abs(found.r_infinity);
    return result;
  }
  explain_failure(without_rounding_terms(r, tolerance), found, result);
  if (const std::optional<double> narrow = narrow_tolerance(r, claimed, tolerance)) {
    result.verdict = Verdict::narrow_miss;
    result.miss = std::min(result.miss, *narrow);
  }
  return result;
}

}  // namespace

StabilityReport stability_of(const Tableau<Coefficient>& tableau, const VerifyOptions& options) {
  const double tolerance = options.tolerances.stability;
  const StabilityPolynomials full = stability_polynomials(tableau, options.digits);
  // Leading terms that are below the working precision are no part of the function.
  const StabilityPolynomials r = without_rounding_terms(full, 0);
  StabilityReport report{linear_stability(r, tolerance), normalised(r.numerator, r.rounded_digits == 0),
                         normalised(r.denominator, r.rounded_digits == 0), HUGE_VAL, HUGE_VAL};
  if (!report.verdict.a_stable) report.real_interval = real_stability_interval(r, tolerance);
  if (!report.verdict.bounded_on_imaginary_axis)
    report.imaginary_interval = imaginary_stability_interval(r, tolerance);
  return report;
}

ClaimResult stability_claim(const Tableau<Coefficient>& tableau, Stability claimed,
                            const VerifyOptions& options) {
  const ClaimResult result{claimed == Stability::a_stable ? "A-stable" : "L-stable"};
  try {
    return judge_stability(stability_polynomials(tableau, options.digits), claimed,
                           options.tolerances.stability, result);
  } catch (const InputError& error) {
    return {result.claim, Verdict::undecided, 0, error.what()};
  }
}

}  // namespace tabopt::analysis
