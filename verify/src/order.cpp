#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "conditions.hpp"

namespace tabopt {

template class ElementaryWeights<Real>;

namespace {

constexpr double float_budget = 2e10;  ///< For one order, in units of `product_cost`.
constexpr double exact_budget = 3e9;
constexpr double norm_budget = 1.5e9;  ///< For the order after the limit, which only gives the error norm.
constexpr double memory_budget = 4e8;  ///< In bytes.

/// Exact residuals. Over a common denominator D, the weight of a tree with n vertices is an integer over D^n,
/// which spares the greatest common divisors that rational arithmetic would spend its time on.
class ExactResiduals {
 public:
  ExactResiduals(const Method<Coefficient>& method, const Forest& forest, const Integer& scale)
      : forest_(forest),
        scale_(scale),
        integers_(map_method(
            method, [&](const Coefficient& x) { return Integer(numerator(to_rational(x) * scale)); })),
        weights_(weights_of(integers_, forest)) {}

  Rational operator()(std::size_t part, std::size_t tree) {
    const Integer power = pow(scale_, forest_[tree].order);
    const Integer density = forest_[tree].density;
    const Integer excess = weights_.elementary_weight(integers_[part].b, tree) * density - power;
    weights_.release(tree);
    return excess == 0 ? Rational(0) : Rational(excess) / Rational(power * density);
  }

 private:
  const Forest& forest_;
  Integer scale_;
  Method<Integer> integers_;
  ElementaryWeights<Integer> weights_;
};

/// Examines the conditions order by order: in floating point, and again exactly where that finds nothing.
class OrderScan {
 public:
  OrderScan(const Method<Coefficient>& method, int last, const VerifyOptions& options)
      : precision_(options.digits, last * growth_per_stage(method)),
        written_(method),
        digits_(options.digits),
        tolerance_(real_of(shortest_decimal(options.tolerances.order))),
        forest_(forest_for(method, 1)),
        method_(map_method(method, to_real)),
        weights_(weights_of(method_, forest_)) {}

  bool affordable(int order, double budget = float_budget) {
    forest_.grow_to(order);
    return fits(order, precision_.words(), budget);
  }

  OrderLevel examine(int order) {
    const Real noise = real_of(precision_.noise());
    OrderLevel level = measure(order, tolerance_ + noise, [&](std::size_t part, std::size_t tree) {
      Real residual = weights_.residual(method_[part].b, tree);
      weights_.release(tree);
      return abs(residual) <= noise ? Real(0) : residual;
    });
    if (level.residual != 0 || !prepare_exact(order)) return level;
    level = measure(order, tolerance_,
                    [&](std::size_t part, std::size_t tree) { return real_of((*exact_)(part, tree)); });
    level.exact = level.residual == 0;
    return level;
  }

 private:
  [[nodiscard]] bool fits(int order, double words, double budget) const {
    const double vectors = 1.0 * forest_.end_of(order - 1) * (method_.size() + 1);
    return products_at(order, forest_, written_) * product_cost(words) <= budget &&
           vectors * method_.front().stages() * (56 + 8 * words) <= memory_budget;
  }

  bool prepare_exact(int order) {
    if (!std::exchange(scale_known_, true)) {
      const std::vector<Coefficient> entries = entries_of(written_);
      scale_ = common_denominator(entries, std::min(2e4, 2e6 / entries.size()));
    }
    if (!scale_) return false;
    const double words = (decimal_exponent(Rational(*scale_)) + growth_per_stage(written_)) / 19;
    if (!fits(order, words * (order + 1) / 2, exact_budget)) return false;
    if (!exact_) exact_.emplace(written_, forest_, *scale_);
    return true;
  }

  template <class Residual>
  OrderLevel measure(int order, const Real& threshold, Residual residual_of) {
    OrderLevel level;
    Real worst;
    Real squares;
    for (std::size_t tree = forest_.begin_of(order); tree < forest_.end_of(order); ++tree) {
      for (std::size_t part = 0; part < method_.size(); ++part) {
        const Real residual = residual_of(part, tree);
        const Real scaled = residual / forest_[tree].symmetry;
        squares += scaled * scaled;
        worst = std::max(worst, Real(abs(residual)));
        if (!level.first_failure && worst > threshold) level.first_failure = describe(part, tree, residual);
      }
    }
    level.residual = reported(worst);
    level.digits =
        worst == 0 ? digits_ : std::max(0, static_cast<int>(std::floor(1e-9 - reported(log10(worst)))));
    level.error_norm = reported(sqrt(squares));
    return level;
  }

  [[nodiscard]] OrderCondition describe(std::size_t part, std::size_t tree, const Real& residual) const {
    const std::uint64_t density = forest_[tree].density;
    const Real value = residual + Real(1) / density;
    return {forest_[tree].order, forest_.formula(tree, static_cast<Colour>(part)),
            density == 1 ? "1" : fmt::format("1/{}", density),
            abs(value) <= real_of(precision_.noise()) ? 0 : reported(value), reported(residual)};
  }

  WorkingPrecision precision_;
  const Method<Coefficient>& written_;
  int digits_;
  Real tolerance_;
  Forest forest_;
  Method<Real> method_;
  ElementaryWeights<Real> weights_;
  bool scale_known_ = false;
  std::optional<Integer> scale_;
  std::optional<ExactResiduals> exact_;
};

}  // namespace

int order_limit(const Method<Coefficient>& method, std::optional<int> claimed) {
  return method.size() == 2 ? 8 : std::clamp(claimed.value_or(0), 12, 14);
}

std::vector<OrderLevel> order_levels(const Method<Coefficient>& method, int last,
                                     const VerifyOptions& options) {
  OrderScan scan(method, last, options);
  std::vector<OrderLevel> levels;
  for (int order = 1; order <= last; ++order) {
    const bool past_limit = order == last && order > order_limit(method, std::nullopt);
    if (!scan.affordable(order, past_limit ? norm_budget : float_budget)) break;
    levels.push_back(scan.examine(order));
    if (levels.back().first_failure && levels.back().residual > narrow_miss_limit) break;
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
  } else if (reached.order < claimed) {
    result.verdict = Verdict::undecided;
    result.detail =
        fmt::format("order {} holds; the conditions beyond it are too many to examine", reached.order);
  } else if (result.verdict == Verdict::within_tolerance) {
    result.detail = fmt::format("to {} digits", reached.digits);
  }
  return result;
}

double error_norm(const Method<Coefficient>& method, int order) {
  OrderScan scan(method, order + 1, {});
  if (!scan.affordable(order + 1))
    throw InputError("the error norm has too many terms for entries of this size");
  return scan.examine(order + 1).error_norm;
}

}  // namespace tabopt
