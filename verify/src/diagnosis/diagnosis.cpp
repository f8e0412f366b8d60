#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "diagnosis/repair.hpp"
#include "rounding.hpp"

namespace tabopt::analysis {
namespace {

constexpr double survey_budget = 2e9;       ///< In units of `product_cost`.
constexpr double coarsest_rounding = 1e-3;  ///< A larger residual is not put down to short fractions.

/// The residuals of the failing weights beside what the rounding of the entries can account for.
struct Survey {
  std::vector<Pivot> conditions;
  double worst = 0;
  double rounding_effect = 0;  ///< The most that rounding can do to a condition.
  bool rounding_explains = true;
};

/// Rounding by at most U moves Phi by at most Phi(|A| + U) - Phi(|A|), as Phi has no negative terms.
Survey survey(const Method<Coefficient>& written, const Forest& forest, int order, double tolerance,
              Fractions fractions) {
  const Method<Real> method = map_method(written, to_real);
  const Method<Real> sizes = map_method(written, [](const Coefficient& x) { return abs(to_real(x)); });
  const Method<Real> padded = map_method(
      written, [&](const Coefficient& x) { return abs(to_real(x)) + real_of(rounding_of(x, fractions)); });
  ElementaryWeights<Real> weights = weights_of(method, forest);
  ElementaryWeights<Real> size_weights = weights_of(sizes, forest);
  ElementaryWeights<Real> padded_weights = weights_of(padded, forest);
  Survey result;
  for (std::size_t tree = 0; tree < forest.end_of(order); ++tree) {
    for (std::size_t part = 0; part < method.size(); ++part) {
      const double residual = std::abs(reported(weights.residual(method[part].b, tree)));
      const double effect = reported(padded_weights.elementary_weight(padded[part].b, tree) -
                                     size_weights.elementary_weight(sizes[part].b, tree));
      result.conditions.push_back({part, tree, residual});
      result.worst = std::max(result.worst, residual);
      result.rounding_effect = std::max(result.rounding_effect, effect);
      result.rounding_explains = result.rounding_explains && residual <= tolerance + 2 * effect;
    }
  }
  return result;
}

/// The worst condition of the lowest order that misses by more than `allowance`.
Pivot choose_pivot(const Survey& survey, const Forest& forest, double allowance) {
  Pivot pivot;
  for (const Pivot& condition : survey.conditions) {
    if (pivot.residual > allowance && forest[condition.tree].order > forest[pivot.tree].order) break;
    if (condition.residual > pivot.residual) pivot = condition;
  }
  return pivot;
}

std::string describe_rounding(const OrderFailure& failure, int order, double worst, Fractions fractions) {
  Entry coarsest{};
  Rational largest;
  for (const Entry& entry : all_entries(failure.method)) {
    const Rational rounding = rounding_of(entry_at(failure.method, entry), fractions);
    if (rounding <= largest) continue;
    largest = rounding;
    coarsest = entry;
  }
  return fmt::format(
      "too few digits: order {} holds to {:.1e}, which rounding explains; the coarsest entry is {}, with "
      "about {} decimals",
      order, worst, entry_name(coarsest, failure), std::lround(-decimal_exponent(largest)));
}

/// The highest order, up to the one aimed for, whose conditions can be evaluated many times over.
int affordable_order(const OrderFailure& failure, Forest& forest, double words) {
  const int last = std::min(failure.order, order_limit(failure.method));
  for (int order = 1; order <= last; ++order) {
    forest.grow_to(order);
    if (3 * products_at(order, forest, failure.method) * product_cost(words) > survey_budget)
      return order - 1;
  }
  return last;
}

/// Whether the first order that fails stands far above the lower ones, as a true error does.
bool is_true_error(const OrderFailure& failure) {
  return failure.levels[failure.condition.order - 1].true_error;
}

/// Whether the lower orders hold too closely for rounding to be the cause, whatever a short entry suggests.
/// It takes `telling_order` - 1 of them to rule out luck.
bool stands_out(const OrderFailure& failure, int telling_order) {
  return failure.condition.order >= telling_order && failure.levels[failure.condition.order - 1].jumps;
}

/// Entries that were computed to fewer digits than are written miss narrowly, and at every order alike.
bool seems_inaccurate(const OrderFailure& failure, int order, double worst) {
  const int first = failure.condition.order;
  return worst <= narrow_miss_limit && (first <= 2 || first < order || !failure.levels[first - 1].jumps);
}

void blame_entry(const RepairSearch& search, int order, double tolerance, Diagnosis& diagnosis) {
  const Repair& repair = search.repairs.front();
  diagnosis.cause = Diagnosis::Cause::wrong_entry;
  diagnosis.repairs = search.repairs;
  diagnosis.explanation =
      fmt::format("a wrong {}: {} = {} gives order {}", search.parameter ? "parameter" : "entry",
                  repair.entry, repair.value, order);
  if (repair.residual > tolerance) diagnosis.explanation += fmt::format(" to {:.1e}", repair.residual);
  if (search.repairs.size() > 1) diagnosis.explanation += ", as changes to other entries do too";
}

}  // namespace

Diagnosis diagnose(const OrderFailure& failure, const VerifyOptions& options) {
  const WorkingPrecision precision(options.digits,
                                   failure.condition.order * growth_per_stage(failure.method));
  Diagnosis diagnosis{
      failure.embedded, failure.order, failure.condition, Diagnosis::Cause::unexplained, "", {}};
  if (is_true_error(failure) && std::abs(failure.condition.residual) <= options.tolerances.order) {
    diagnosis.explanation =
        "a true error, although it is below the tolerance: the lower orders hold far more closely";
    return diagnosis;
  }
  Forest forest = forest_for(failure.method, std::max(1, failure.kept_order));
  const int order = affordable_order(failure, forest, precision.words());
  if (order < failure.condition.order) {
    diagnosis.explanation = "the conditions are too many to look for the cause";
    return diagnosis;
  }
  const double tolerance =
      std::max({options.tolerances.order, nearest_double(precision.noise()) * 1e15, 1e-290});
  const Survey found = survey(failure.method, forest, order, tolerance, Fractions::look_exact);
  const bool may_be_rounding = !stands_out(failure, 4);
  // A short tableau can hold a wrong entry too. Its repair is recognised when it leaves only rounding.
  const double allowance =
      found.rounding_explains || !may_be_rounding
          ? tolerance
          : std::max(tolerance, std::min({10 * found.rounding_effect, found.worst / 1e4, 1e-3}));
  const RepairSearch search =
      find_repairs(failure, order, forest, choose_pivot(found, forest, allowance), allowance);

  const auto blame_rounding = [&](std::string explanation) {
    diagnosis.cause = Diagnosis::Cause::too_few_digits;
    diagnosis.explanation = std::move(explanation);
    if (search.within_rounding) diagnosis.repairs = {search.repairs.front()};
  };
  const bool wrong_entry = !search.repairs.empty() && !search.within_rounding;
  if (may_be_rounding && found.rounding_explains && found.rounding_effect > 0 &&
      (!wrong_entry || found.worst <= narrow_miss_limit)) {
    blame_rounding(describe_rounding(failure, order, found.worst, Fractions::look_exact));
  } else if ((search.within_rounding || !stands_out(failure, 3)) && !wrong_entry &&
             found.worst <= coarsest_rounding &&
             survey(failure.method, forest, order, tolerance, Fractions::may_be_rounded).rounding_explains) {
    blame_rounding(describe_rounding(failure, order, found.worst, Fractions::may_be_rounded));
  } else if (!search.repairs.empty()) {
    blame_entry(search, order, tolerance, diagnosis);
  } else if (may_be_rounding && search.complete && seems_inaccurate(failure, order, found.worst)) {
    blame_rounding(fmt::format(
        "too few digits: order {} holds to {:.1e}, so the entries are right to fewer digits than are written",
        order, found.worst));
  } else {
    diagnosis.explanation =
        search.complete
            ? "not rounding, and no one entry repairs it: the order is mislabelled, or several entries are "
              "wrong"
            : "not rounding; the search for a wrong entry was cut short, as it would take too long";
  }
  return diagnosis;
}

}  // namespace tabopt::analysis
