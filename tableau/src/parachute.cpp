#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/parachute.hpp>

namespace tabopt {

using namespace analysis;

namespace {

constexpr double binding_margin = 1e-6;

template <class From, class Convert>
auto map_form(const ShuOsherForm<From>& form, Convert convert) {
  return ShuOsherForm<std::invoke_result_t<Convert, const From&>>{
      map_entries(form.diagonal, convert), map_entries(form.alpha, convert), map_entries(form.beta, convert),
      form.implicit_first_stage, form.obstruction};
}

Method<Coefficient> parachute_tableaux(const Scheme& scheme) {
  const Pair<Coefficient> pair = scheme.claims.embedded_parachute ? embedded_pair(scheme) : scheme.pair();
  return {pair.explicit_part, pair.implicit_part};
}

/// The Shu-Osher form to the working precision, with whatever is below the noise set to 0.
ShuOsherForm<Rational> rounded_form(const Scheme& scheme, int digits) {
  const Pair<Coefficient> pair = scheme.pair();
  const double growth = growth_per_stage(parachute_tableaux(scheme));
  // Each row of the elimination divides by a diagonal entry.
  double guard = 0;
  for (std::size_t k = 0; k < pair.stages(); ++k) {
    guard += growth + std::max(0.0, -decimal_exponent(pair.implicit_part.a(k, k).value().number));
  }
  const WorkingPrecision precision(digits, std::min(guard, 3000.0));
  const Real noise = real_of(precision.noise());
  StageForm<Real> form = parachute_form(scheme, to_real);
  for (std::size_t k = 0; k < form.rows(); ++k) {
    if (abs(form.implicit_a(k, k)) <= noise) form.implicit_a(k, k) = 0;
  }
  return map_form(shu_osher_form(form),
                  [&](const Real& x) { return abs(x) <= noise ? Rational(0) : rational_of(x); });
}

bool is_exact_affordable(const Scheme& scheme) {
  std::vector<Coefficient> entries = entries_of(parachute_tableaux(scheme));
  entries.insert(entries.end(), scheme.theta.begin(), scheme.theta.end());
  return (!scheme.lambda || scheme.lambda->is_rational()) &&
         can_eliminate_exactly(entries, scheme.stages() + 1);
}

double rounded_down(const Rational& x, const Rational& noise) {
  const double nearest = nearest_double(x);
  return !std::isfinite(nearest) || Rational(nearest) <= x + noise ? nearest : std::nextafter(nearest, 0.0);
}

std::string describe_obstruction(const ShuOsherForm<Rational>& form, std::size_t row, std::size_t column) {
  const std::size_t shift = form.implicit_first_stage ? 0 : 1;
  return fmt::format(
      "stage {0} uses the implicit term of stage {1}, which has no implicit solve to eliminate it with, so "
      "no certificate independent of epsilon exists unless theta_{0} = 0",
      row + shift, column + shift);
}

/// Sorts the inequalities into those that are violated and those that bind.
class Tally {
 public:
  Tally(Rational tolerance, Rational noise) : tolerance_(std::move(tolerance)), noise_(std::move(noise)) {}

  /// Returns the value, or 0 for one that is below the noise.
  template <class Name>
  double add(const Rational& value, bool can_bind, Name name, TvdCertificate& report) const {
    const double rounded = abs(value) <= noise_ ? 0 : reported(value);
    report.miss = std::max(report.miss, -rounded);
    if (rounded < 0 && value < -tolerance_) {
      report.violated.push_back({name(), rounded});
    } else if (can_bind && rounded <= binding_margin) {
      report.binding.push_back({name(), rounded});
    }
    return rounded;
  }

 private:
  Rational tolerance_;
  Rational noise_;
};

void check_inequalities(const ShuOsherForm<Rational>& form, const Rational& lambda, const Tally& tally,
                        TvdCertificate& report) {
  report.margin = HUGE_VAL;
  for (const TvdInequality<Rational>& inequality : tvd_inequalities(form, lambda)) {
    const auto name = [&] {
      return inequality_name(inequality.kind, inequality.row, inequality.column, form.implicit_first_stage);
    };
    const bool diagonal = inequality.kind == InequalityKind::diagonal;
    const double value = tally.add(inequality.value, !diagonal, name, report);
    if (!diagonal) report.margin = std::min(report.margin, value);
  }
}

void check_weights(const std::vector<Coefficient>& theta, const Tally& tally, TvdCertificate& report) {
  for (std::size_t k = 0; k < theta.size(); ++k) {
    tally.add(
        to_rational(theta[k]), false, [&] { return fmt::format("theta_{}", k + 1); }, report);
    tally.add(
        1 - to_rational(theta[k]), false, [&] { return fmt::format("1 - theta_{}", k + 1); }, report);
  }
}

bool has_slope(const ShuOsherForm<Rational>& form) {
  return form.beta != Matrix<Rational>(form.beta.size());
}

}  // namespace

Pair<Coefficient> embedded_pair(const Scheme& scheme) {
  Pair<Coefficient> pair = scheme.pair();
  pair.explicit_part.b = scheme.explicit_part ? scheme.explicit_part->b_embedded : std::vector<Coefficient>();
  pair.implicit_part.b = scheme.implicit_part ? scheme.implicit_part->b_embedded : std::vector<Coefficient>();
  if (pair.explicit_part.b.empty() || pair.implicit_part.b.empty())
    throw InputError("b_embedded", "both parts need embedded weights");
  return pair;
}

TvdCertificate certify_tvd(const Scheme& scheme, double tolerance, int digits) {
  require_diagonally_implicit_pair(scheme);
  const bool exact = is_exact_affordable(scheme);
  const ShuOsherForm<Rational> form =
      exact ? shu_osher_form(parachute_form(scheme, to_rational)) : rounded_form(scheme, digits);
  const Rational noise = exact ? Rational(0) : power_of_ten(-digits);
  const Rational slack = shortest_decimal(tolerance);

  // Entries that are 0 but for the rounding of a file's digits must not set the largest lambda.
  std::optional<Rational> largest = largest_certified_cfl(form, noise);
  if (slack > noise && (!largest || (scheme.lambda && *largest < to_rational(*scheme.lambda)))) {
    largest = std::max(largest, largest_certified_cfl(form, slack));
  }
  const Rational lambda = scheme.lambda ? to_rational(*scheme.lambda) : largest.value_or(0);

  TvdCertificate report;
  const Tally tally(slack, noise);
  check_inequalities(form, lambda, tally, report);
  check_weights(scheme.theta, tally, report);
  std::stable_sort(report.violated.begin(), report.violated.end(),
                   [](const NamedValue& x, const NamedValue& y) { return x.value < y.value; });
  report.exact = exact;
  report.lambda = nearest_double(lambda);
  if (form.obstruction) {
    report.obstacle = describe_obstruction(form, form.obstruction->first, form.obstruction->second);
  } else if (report.violated.empty() && !largest && has_slope(form) && lambda * lambda <= slack) {
    // Any violation passes the tolerance at a small enough lambda.
    report.obstacle =
        "a stage takes an explicit step from a value of weight 0, so no lambda > 0 is certified";
  }
  report.certified = report.violated.empty() && report.obstacle.empty();
  report.lambda_max = rounded_down(largest.value_or(0), noise);
  if (report.certified && largest < lambda) report.lambda_max = report.lambda;
  if (report.certified && !has_slope(form)) report.lambda_max = HUGE_VAL;
  report.form = map_form(form, nearest_double);
  report.solves = static_cast<int>(
      std::count_if(form.diagonal.begin(), form.diagonal.end(), [](const Rational& x) { return x != 0; }));
  return report;
}

}  // namespace tabopt
