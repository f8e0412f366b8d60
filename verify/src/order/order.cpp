#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "order/judge.hpp"

namespace tabopt::analysis {
namespace {

constexpr double order_budget = 2e10;  ///< For one order, in units of `product_cost`.
constexpr double next_order_budget =
    1.5e9;  ///< For the order after the limit, which only gives the error norm.
/// No run in doubles can tell an error below this share of a condition's terms from 0.
constexpr double least_share = 1e-17;
/// From this order on the trees are many, and it pays to use no more digits than the answer needs.
constexpr int costly_order = 10;
/// What is kept beyond the tolerance and the residuals of the lower orders, then.
constexpr int spare_digits = 20;

/// Once a lower order misses by 10^-d, no figure of the report depends on the digits far beyond d.
int sufficient_digits(const std::vector<OrderLevel>& lower, const VerifyOptions& options) {
  int digits = options.digits;
  for (const OrderLevel& level : lower) digits = std::min(digits, level.digits);
  if (options.tolerances.order == 0) return options.digits;
  digits = std::max(digits, static_cast<int>(-std::log10(options.tolerances.order)));
  return std::min(options.digits, digits + spare_digits);
}

}  // namespace

Conditions conditions_of(const Method<Coefficient>& method) {
  Conditions conditions{method, {}};
  for (std::size_t part = 0; part < method.size(); ++part)
    conditions.roots.push_back({method[part].b, static_cast<Colour>(part)});
  return conditions;
}

Conditions conditions_of(const Parts& parts, Weights weights) {
  if (weights != Weights::dense) return conditions_of(method_of(parts, weights));
  Conditions conditions{method_of(parts), {}};
  for (std::size_t part = 0; part < parts.size(); ++part) {
    // The power after the last has weights of 0, which ends the order there.
    const std::size_t degree = parts[part]->b_dense.front().size();
    for (std::size_t k = 0; k <= degree; ++k) {
      const auto column = [&](const std::vector<Coefficient>& row) {
        return k < degree ? row[k] : Coefficient();
      };
      conditions.roots.push_back(
          {map_entries(parts[part]->b_dense, column), static_cast<Colour>(part), static_cast<int>(k) + 1});
    }
  }
  return conditions;
}

int order_limit(const Method<Coefficient>& method) {
  return method.size() == 2 ? 8 : 14;
}

std::vector<OrderLevel> order_levels(const Conditions& conditions, int last, const VerifyOptions& options) {
  Residuals residuals(conditions, last);
  LevelJudge judge(conditions, options, least_share);
  std::vector<OrderLevel> levels;
  int digits = options.digits;
  for (int order = 1; order <= last && (levels.empty() || !levels.back().gross); ++order) {
    if (order == costly_order) digits = sufficient_digits(levels, options);
    const bool past_limit = order > order_limit(conditions.method);
    if (!residuals.affordable(order, digits, past_limit ? next_order_budget : order_budget)) break;
    const auto vanish = [](const std::vector<Residual>& all) {
      return std::all_of(all.begin(), all.end(), [](const Residual& x) { return x.value == 0; });
    };
    const std::vector<Residual> rounded = residuals.rounded(order, digits);
    const std::optional<std::vector<Residual>> exact =
        digits == options.digits && vanish(rounded) ? residuals.exact(order) : std::nullopt;
    levels.push_back(
        judge(order, exact ? *exact : rounded, [&](std::size_t k) { return residuals.describe(order, k); }));
    levels.back().exact = exact && vanish(*exact);
  }
  return levels;
}

OrderReport summarise(const std::vector<OrderLevel>& levels) {
  OrderReport report;
  for (const OrderLevel& level : levels) {
    if (level.first_failure) {
      report.error_norm = level.error_norm;
      report.first_failure = level.first_failure;
      return report;
    }
    const bool first = report.order++ == 0;
    if (first || (!level.exact && (report.exact || level.digits < report.digits)))
      report.digits = level.digits;
    report.exact = level.exact && (first || report.exact);
    report.residual = std::max(report.residual, level.residual);
  }
  report.at_least = true;
  return report;
}

ClaimResult order_claim(const std::string& label, int claimed, const std::vector<OrderLevel>& levels) {
  const std::vector<OrderLevel> within(levels.begin(),
                                       levels.begin() + std::min<std::size_t>(claimed, levels.size()));
  const OrderReport reached = summarise(within);
  ClaimResult result{fmt::format("{} {}", label, claimed)};
  for (const OrderLevel& level : within) result.miss = std::max(result.miss, level.residual);
  result.verdict = verdict_of(reached.exact || claimed == 0, reached.order == claimed, result.miss);
  if (reached.first_failure) {
    const OrderCondition& condition = *reached.first_failure;
    result.detail = fmt::format("the order is {}: {} = {:.16g}, not {}", reached.order, condition.formula,
                                condition.value, condition.target);
    if (within[reached.order].true_error && within.back().gross) result.verdict = Verdict::fails;
  } else if (reached.order < claimed) {
    result.verdict = Verdict::undecided;
    result.detail =
        fmt::format("order {} holds; the conditions beyond it are too many to examine", reached.order);
  } else if (result.verdict == Verdict::within_tolerance) {
    result.detail = fmt::format("to {} digits", reached.digits);
  }
  return result;
}

}  // namespace tabopt::analysis
