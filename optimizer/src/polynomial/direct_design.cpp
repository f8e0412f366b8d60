#include "polynomial/direct_design.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/reduction.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>
#include <tabopt/verify/properties.hpp>

#include "certify/certify.hpp"
#include "design/messages.hpp"
#include "polynomial/realisation.hpp"
#include "polynomial/segment_proof.hpp"

namespace tabopt {
namespace optimizer {
namespace {

using Eigenvalues = std::vector<std::complex<double>>;

/// The fields that the construction heeds, and those that an explicit method ignores.
constexpr auto direct_fields = std::to_array<std::string_view>(
    {"stages", "order", "objective", "family", "damping", "max-entry", "min-abscissa", "max-abscissa",
     "no-blend", "min-lambda", "min-weight", "min-diagonal", "max-embedded-ratio"});

/// Where rounding breaks the region, the proved step falls short by more than this share. The design is then
/// repeated with a sacrifice that is so many times larger, up to the last number.
constexpr double tolerated_shortfall = 2e-3;
constexpr double sacrifice_growth = 30;
constexpr double largest_retried_sacrifice = 5e-3;
/// As `SearchOptions::target` promises.
constexpr double direct_target_tolerance = 1e-6;
/// So many eigenvalues suffice to see that most of the catalogue is not the best.
constexpr std::size_t screening_eigenvalues = 8;

bool stretches_region(Objective objective) {
  return objective == Objective::step || objective == Objective::real_interval ||
         objective == Objective::imaginary_interval;
}

Eigenvalues eigenvalues_to_hold(const Problem& problem, const Eigenvalues& spectrum) {
  if (problem.objective == Objective::step) return spectrum;
  return {problem.objective == Objective::real_interval ? -1.0 : std::complex<double>(0, 1)};
}

/// What keeps the problem from the direct construction, as a change to the request; empty if nothing does.
std::string direct_obstacle(const Problem& problem) {
  if (!stretches_region(problem.objective)) return "`objective` step, real-interval or imaginary-interval";
  if (problem.family != Family::erk) return "`family` erk";
  if (problem.order > max_polynomial_order)
    return fmt::format("an `order` of at most {}", max_polynomial_order);
  Problem asked = problem;
  for (std::optional<int>* order : {&asked.embedded_order, &asked.dense_order}) {
    if (*order == 0) order->reset();
  }
  for (const ProblemField& field : problem_fields()) {
    if (std::ranges::find(direct_fields, field.name) == direct_fields.end() &&
        field_values(asked, field) != field_values(Problem(), field))
      return "a request without " + mention(field.name);
  }
  return "";
}

/// Throws if only the direct construction could serve the problem, and there is an obstacle to it.
void require_no_obstacle(const Problem& problem, const std::string& obstacle) {
  if (obstacle.empty()) return;
  require(problem.stages <= max_search_stages,
          fmt::format("`stages` must be from 1 to {}; up to {} need {}", max_search_stages,
                      max_polynomial_stages, obstacle));
  require(problem.damping == 0, "`damping` needs " + obstacle);
}

/// The longest step up to `step` at which the damping is proved on the rays to the deciding eigenvalues.
double longest_damped_step(const Tableau<Coefficient>& tableau, const Eigenvalues& eigenvalues,
                           double damping, double step) {
  const SegmentProof proof(stability_polynomials(tableau).numerator);
  const Rational level = 1 - shortest_decimal(damping);
  // A power of 2 keeps each ray's direction exact.
  const double span = std::ldexp(2.0, std::ilogb(step));
  for (const std::complex<double> z : deciding_eigenvalues(eigenvalues)) {
    if (step * z.real() >= damped_beyond) continue;
    step = span * proof.bounded_until(0, span * z, level,
                                      std::nextafter(damped_beyond / (span * z.real()), 0.0), step / span);
  }
  return step;
}

bool within_given_bounds(const Tableau<Coefficient>& written, const Problem& problem) {
  const Tableau<Rational> tableau = map_entries(written, to_rational);
  const Matrix<Rational> rows = with_update_row(tableau);
  const Rational largest = shortest_decimal(problem.max_entry);
  const std::vector<Rational> c = row_sums(tableau.a);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (std::ranges::any_of(rows.row(i), [&](const Rational& x) { return abs(x) > largest; })) return false;
  }
  return std::all_of(c.begin() + 1, c.end(), [&](const Rational& x) {
    return (!problem.min_abscissa || x >= shortest_decimal(*problem.min_abscissa)) &&
           (!problem.max_abscissa || x <= shortest_decimal(*problem.max_abscissa));
  });
}

SearchSummary construct(const Problem& problem, const SearchOptions& options,
                        const Eigenvalues& eigenvalues) {
  const TableauWishes wishes{problem.min_abscissa.value_or(0), problem.max_abscissa.value_or(1),
                             problem.max_entry, options.seed};
  SearchSummary summary;
  for (double sacrifice = least_sacrifice(problem.stages); sacrifice < largest_retried_sacrifice;
       sacrifice *= sacrifice_growth) {
    const std::optional<OptimalPolynomial> optimum =
        optimal_polynomial(eigenvalues, {problem.stages, problem.order, problem.damping, sacrifice});
    if (!optimum) {
      summary.advice = "No polynomial was found that has a stable step. Relax the request: raise `stages`.";
      break;
    }
    summary.advice =
        "No tableau within the bounds was found for the optimal polynomial. Relax the request: raise "
        "`max_entry`, widen the abscissae or change `seed`.";
    const std::optional<Tableau<double>> tableau = realise(optimum->polynomial, wishes);
    if (!tableau) break;
    Scheme scheme;
    scheme.claims.order = problem.order;
    const Tableau<Coefficient>& written = scheme.explicit_part.emplace().tableau =
        written_with_order(*tableau, problem.order, search_digits + guard_digits);
    if (!within_given_bounds(written, problem) || !claims_hold(scheme, search_digits)) break;
    double step = longest_stable_step(written, eigenvalues, [&] { return options.deadline.passed(); });
    if (problem.damping > 0) step = longest_damped_step(written, eigenvalues, problem.damping, step);
    if (step > summary.objective) {
      summary.scheme = std::move(scheme);
      summary.objective = step;
      // The bound with damping would be that of a ramp which is not certified.
      summary.step = {.direct = true, .bound = problem.damping > 0 ? 0 : optimum->bound};
    }
    if (step >= (1 - tolerated_shortfall) * optimum->step || options.deadline.passed()) break;
  }
  if (summary.scheme) summary.advice.clear();
  return summary;
}

int evaluations_of(const Tableau<Coefficient>& tableau) {
  return static_cast<int>(used_stages({tableau}).size());
}

void find_catalogue_best(const Problem& problem, const Eigenvalues& eigenvalues, StepReport& report) {
  Eigenvalues few = {eigenvalues.back()};
  for (std::size_t i = 0; i < eigenvalues.size(); i += eigenvalues.size() / screening_eigenvalues + 1)
    few.push_back(eigenvalues[i]);
  struct Rival {
    double at_most = 0;
    std::string_view name;
    Tableau<Coefficient> tableau;
  };
  std::vector<Rival> rivals;
  for (const CatalogueEntry& entry : catalogue()) {
    const Scheme scheme = catalogue_scheme(entry.name).value();
    if (scheme.is_pair() != problem.is_pair() || !scheme.explicit_part ||
        scheme.claims.order.value_or(0) < problem.order)
      continue;
    const Tableau<Coefficient>& tableau = scheme.explicit_part->tableau;
    rivals.push_back({longest_stable_step(tableau, few) / evaluations_of(tableau), entry.name, tableau});
  }
  std::ranges::stable_sort(rivals, std::greater(), &Rival::at_most);
  for (const Rival& rival : rivals) {
    if (rival.at_most <= report.catalogue_per_evaluation) break;
    const double own = longest_stable_step(rival.tableau, eigenvalues) / evaluations_of(rival.tableau);
    if (own <= report.catalogue_per_evaluation) continue;
    report.catalogue_per_evaluation = own;
    report.catalogue_best = rival.name;
  }
}

}  // namespace

void check_direct_design(const Problem& problem) {
  require_no_obstacle(problem, direct_obstacle(problem));
  require(problem.damping == 0 || problem.objective != Objective::imaginary_interval,
          "`damping` acts left of the imaginary axis, so `objective` imaginary-interval has no use for it");
}

bool is_direct(const Problem& problem, const SearchOptions& options, bool has_user_parts) {
  std::string obstacle = direct_obstacle(problem);
  if (has_user_parts) obstacle = "a problem of built-in parts alone";
  if (options.start) obstacle = "a search without `start`";
  if (std::error_code ignored; std::filesystem::exists(options.checkpoint, ignored))
    obstacle = "a search without a `checkpoint` to resume";
  require_no_obstacle(problem, obstacle);
  return obstacle.empty();
}

std::optional<SearchSummary> design_directly(const Problem& problem, const SearchOptions& options,
                                             const Eigenvalues& spectrum) {
  SearchSummary summary = construct(problem, options, eigenvalues_to_hold(problem, spectrum));
  if (!summary.scheme && problem.stages <= max_search_stages && problem.damping == 0) return std::nullopt;
  if (summary.scheme && options.target && summary.objective >= *options.target - direct_target_tolerance)
    summary.stopped = StopReason::target;
  if (!options.checkpoint.empty())
    summary.warnings.emplace_back("`checkpoint` is not written, since this method is built without restarts");
  summary.seconds = options.deadline.seconds_spent();
  return summary;
}

void report_step(const Problem& problem, const Eigenvalues& spectrum, SearchSummary& summary) {
  if (!stretches_region(problem.objective)) return;
  const Eigenvalues eigenvalues = eigenvalues_to_hold(problem, spectrum);
  const Tableau<Coefficient>& tableau = summary.scheme.value().explicit_part.value().tableau;
  // Abandoned work must leave no half of a report.
  StepReport report = std::exchange(summary.step, std::nullopt).value_or(StepReport());
  const int degree = problem.stages - (problem.fsal || problem.stiffly_accurate ? 1 : 0);
  if (report.bound == 0) report.bound = step_bound(deciding_eigenvalues(eigenvalues), degree, problem.order);
  report.evaluations = evaluations_of(tableau);
  report.per_evaluation = summary.objective / report.evaluations;
  report.internal_amplification = internal_amplification(tableau);
  const auto [least, most] = std::ranges::minmax(row_sums(map_entries(tableau.a, to_rational)));
  report.min_abscissa = nearest_double(least);
  report.max_abscissa = nearest_double(most);
  find_catalogue_best(problem, eigenvalues, report);
  summary.step = std::move(report);
}

}  // namespace optimizer

double step_bound(const std::vector<std::complex<double>>& spectrum, int evaluations, int order) {
  optimizer::require(
      1 <= order && order <= evaluations && evaluations <= max_polynomial_stages,
      fmt::format("a bound on the step needs 1 <= order <= evaluations <= {}", max_polynomial_stages));
  const std::optional<optimizer::OptimalPolynomial> optimum = optimizer::optimal_polynomial(
      outermost_eigenvalues(spectrum), {evaluations, order, 0, optimizer::least_sacrifice(evaluations)});
  return optimum ? optimum->bound : 0;
}

}  // namespace tabopt
