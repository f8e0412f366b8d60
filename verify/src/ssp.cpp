#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/dense_ssp.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/reduction.hpp>
#include <tabopt/tableau/ssp.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {
namespace {

/// Halving an interval quarters the gap between a polynomial and its Bernstein coefficients, so this many
/// halvings close it to far below any slack.
constexpr int dense_halvings = 40;
/// Each halving costs the square of the degree. No method's order is above this.
constexpr std::size_t highest_dense_degree = 2 * limits::stages;

template <class Scalar>
std::vector<Matrix<Scalar>> terms_at(const Method<Scalar>& method, const Scalar& radius,
                                     const Scalar& ratio) {
  std::vector<Matrix<Scalar>> terms = {ssp_term(method.front(), radius)};
  if (method.size() == 2) terms.push_back(ssp_term(method.back(), Scalar(radius / ratio)));
  return terms;
}

/// The most negative entry of the canonical form, or 0. Empty when the form does not exist. Below a radius of
/// 1 the weights of the steps are divided by it, or any method would be within the slack at a small radius.
template <class Scalar>
std::optional<Scalar> least_entry(const Method<Scalar>& method, const Scalar& radius, const Scalar& ratio) {
  const std::optional<CanonicalForm<Scalar>> form = canonical_form(terms_at(method, radius, ratio));
  if (!form) return std::nullopt;
  Scalar least{};
  const Scalar unit = radius > 0 ? std::min<Scalar>(radius, Scalar(1)) : Scalar(1);
  for (std::size_t i = 0; i < form->start.size(); ++i) {
    if constexpr (std::is_floating_point_v<Scalar>) {
      if (!std::isfinite(form->start[i])) return std::nullopt;
    }
    least = std::min(least, form->start[i]);
    for (const Matrix<Scalar>& steps : form->steps) {
      for (const Scalar& x : steps.row(i)) {
        if (x < 0) least = std::min<Scalar>(least, x / unit);
      }
    }
  }
  return least;
}

/// Kraaijevanger's criterion for a positive coefficient (BIT 31, 1991): K >= 0, and K^2 is 0 wherever K is.
/// Without it the slack on signs would turn a coefficient of 0 into the square root of the slack.
bool can_be_positive(const std::vector<Matrix<long double>>& terms, long double slack) {
  for (const Matrix<long double>& term : terms) {
    for (std::size_t i = 0; i < term.size(); ++i) {
      for (std::size_t j = 0; j < term.size(); ++j) {
        if (term(i, j) > slack) continue;
        long double square = 0;
        for (const Matrix<long double>& left : terms) {
          for (std::size_t k = 0; k < term.size(); ++k) {
            if (left(i, k) > slack && term(k, j) > slack) square += left(i, k) * term(k, j);
          }
        }
        if (term(i, j) < -slack || square > slack) return false;
      }
    }
  }
  return true;
}

long double sign_slack(const VerifyOptions& options) {
  return std::clamp<long double>(options.tolerances.ssp, 100 * std::numeric_limits<long double>::epsilon(),
                                 1e-8);
}

/// By bisection, since a method that is SSP at some radius is so at every smaller one.
template <class Test>
double largest_radius(const Test& is_ssp) {
  long double below = 0;
  long double above = 1;
  for (; is_ssp(above); above *= 2) {
    if (above > 1e12) return HUGE_VAL;
    below = above;
  }
  for (int halving = 0; halving < 52; ++halving) {
    const long double middle = (below + above) / 2;
    (is_ssp(middle) ? below : above) = middle;
  }
  return static_cast<double>(std::round(below * 1e12L) / 1e12L);
}

/// Whether a polynomial in Bernstein form is not negative on [0, 1]. Where it vanishes at an end it must also
/// leave that end upwards, or else a wrong slope as large as the root of the slack would pass.
bool is_convex_weight(const std::vector<long double>& p, long double slack) {
  const auto matters = [&](long double x) { return !(std::abs(x) <= slack); };
  const auto first = std::find_if(p.begin(), p.end(), matters);
  if (first == p.end()) return true;
  return *first > 0 && *std::find_if(p.rbegin(), p.rend(), matters) > 0 &&
         bernstein_stays_above(p, -slack, dense_halvings);
}

/// The stages that some dense output reads, with equal ones merged, and the weights on them. b is 0.
struct DenseMethod {
  Method<long double> stages;
  std::vector<DenseWeights<long double>> weights;
};

DenseMethod irreducible_dense_method(const Parts& parts) {
  Method<Coefficient> reading = method_of(parts);
  for (std::size_t part = 0; part < parts.size(); ++part) {
    reading[part].b = map_entries(parts[part]->b_dense, [](const std::vector<Coefficient>& row) {
      return std::ranges::all_of(row, [](const Coefficient& x) { return is_zero(x); }) ? Coefficient()
                                                                                       : Coefficient("1");
    });
  }
  const std::vector<std::size_t> first = first_equal_stages(reading);
  const std::size_t s = first.size();
  DenseMethod dense{Method<long double>(parts.size(), zero_tableau<long double>(s)), {}};
  for (const Part* part : parts)
    dense.weights.emplace_back(s, std::vector<long double>(part->b_dense.front().size()));
  // The other stages keep their places, with rows and weights of 0.
  std::vector<bool> filled(s);
  for (const std::size_t i : used_stages(reading)) {
    for (std::size_t part = 0; part < parts.size(); ++part) {
      for (std::size_t k = 0; k < parts[part]->b_dense[i].size(); ++k)
        dense.weights[part][first[i]][k] += to_extended(parts[part]->b_dense[i][k]);
      for (std::size_t j = 0; j < s && !filled[first[i]]; ++j)
        dense.stages[part].a(first[i], first[j]) += to_extended(reading[part].a(i, j));
    }
    filled[first[i]] = true;
  }
  return dense;
}

}  // namespace

Coefficient ssp_ratio_of(const Scheme& scheme) {
  return scheme.claims.ssp_ratio.value_or(Coefficient("1"));
}

double ssp_coefficient(const Method<Coefficient>& method, const Coefficient& ratio,
                       const VerifyOptions& options) {
  const Method<Coefficient> reduced = irreducible_form(method);
  // While the signs hold, the rows of the form are convex weights, so extended precision is enough.
  const WorkingPrecision precision(options.digits);
  const Method<long double> extended = map_method(reduced, to_extended);
  const long double q = to_extended(ratio);
  const long double slack = sign_slack(options);
  if (!can_be_positive(terms_at(extended, 1.0L, q), slack)) return 0;
  const auto is_ssp = [&](long double radius) {
    return least_entry(extended, radius, q).value_or(-1) >= -slack;
  };
  return largest_radius(is_ssp);
}

double dense_ssp_of(const Parts& parts, const Coefficient& ratio, const VerifyOptions& options) {
  for (const Part* part : parts) {
    if (part->b_dense.front().size() > highest_dense_degree)
      throw InputError(fmt::format("its degree is above {}", highest_dense_degree));
  }
  const WorkingPrecision precision(options.digits);
  const DenseMethod dense = irreducible_dense_method(parts);
  const long double q = to_extended(ratio);
  const long double slack = sign_slack(options);
  const auto is_ssp = [&](long double radius) {
    if (least_entry(dense.stages, radius, q).value_or(-1) < -slack) return false;
    const auto form = canonical_form(terms_at(dense.stages, radius, q));
    // The slack shrinks with a small radius, as in `least_entry`.
    return form && std::ranges::all_of(
                       dense_canonical_form(*form, {radius, radius / q}, dense.weights),
                       [&](const auto& p) { return is_convex_weight(p, slack * std::min(radius, 1.0L)); });
  };
  // Up to the root of the slack, a radius may pass by the slack alone.
  if (!can_be_positive(terms_at(dense.stages, 1.0L, q), slack) || !is_ssp(std::sqrt(slack))) return 0;
  return largest_radius(is_ssp);
}

ClaimResult ssp_claim(const Method<Coefficient>& method, const Coefficient& claimed, const Coefficient& ratio,
                      const VerifyOptions& options) {
  const Method<Coefficient> reduced = irreducible_form(method);
  ClaimResult result{fmt::format("SSP coefficient {:.10g}", claimed.to_double())};
  if (reduced.size() == 2) result.claim += fmt::format(" at ratio {:.10g}", ratio.to_double());
  std::vector<Coefficient> entries = entries_of(reduced);
  entries.insert(entries.end(), {claimed, ratio});
  const std::size_t rows = reduced.front().stages() + 1;
  const bool triangular = is_lower_triangular(reduced.front().a) && is_lower_triangular(reduced.back().a);
  const bool exact = can_eliminate_exactly(entries, triangular ? rows : 2 * rows);

  const WorkingPrecision precision(options.digits, rows);
  std::optional<Rational> least;
  if (exact) {
    least = least_entry(map_method(reduced, to_rational), to_rational(claimed), to_rational(ratio));
  } else if (const auto rounded =
                 least_entry(map_method(reduced, to_real), to_real(claimed), to_real(ratio))) {
    least = rational_of(*rounded);
    if (-*least <= precision.noise()) least = 0;
  }
  if (!least) return {result.claim, Verdict::fails, HUGE_VAL, "there is no Shu-Osher form at that radius"};
  result.miss = reported(Rational(-*least));
  result.verdict =
      verdict_of(exact && *least == 0, -*least <= shortest_decimal(options.tolerances.ssp), result.miss);
  if (!exact && *least == 0)
    result.detail = fmt::format("to {} digits, not in exact arithmetic", options.digits);
  if (*least == 0) return result;
  const double coefficient = ssp_coefficient(reduced, ratio, options);
  if (coefficient == 0) result.verdict = Verdict::fails;
  if (!holds(result.verdict)) {
    result.detail = fmt::format("the Shu-Osher form has the entry {:.3g}; the coefficient is {:.10g}",
                                -result.miss, coefficient);
  }
  return result;
}

}  // namespace tabopt::analysis

namespace tabopt {

using namespace analysis;

double embedded_ssp_coefficient(const Scheme& scheme, const VerifyOptions& options) {
  return ssp_coefficient(method_of(parts_requiring(scheme, Weights::embedded), Weights::embedded),
                         ssp_ratio_of(scheme), resolved(options));
}

double dense_ssp_coefficient(const Scheme& scheme, const VerifyOptions& options) {
  return dense_ssp_of(parts_requiring(scheme, Weights::dense), ssp_ratio_of(scheme), resolved(options));
}

}  // namespace tabopt
