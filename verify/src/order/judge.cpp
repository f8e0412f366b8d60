#include "order/judge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "rounding.hpp"

namespace tabopt::analysis {
namespace {

constexpr long double jump = 1e4;
/// Up to order 3 or 4, a rounded entry can leave the conditions untouched by luck or by construction.
constexpr int first_telling_order = 5;
/// A condition that misses by this much of its own target fails at any tolerance.
constexpr long double missing_term = 0.5;
/// An order is not "nearly" reached past these parts of a target: one for any miss, one for a true error.
constexpr long double gross_miss = 1e-2;
constexpr long double gross_error = 1e-4;

}  // namespace

LevelJudge::LevelJudge(const Conditions& conditions, const VerifyOptions& options, double least_share)
    : tolerance_(options.tolerances.order * (1 + std::numeric_limits<double>::epsilon())),
      digits_(options.digits),
      least_share_(least_share) {
  // An entry as short as 0.206 is exact, or the tolerance would not be met at all.
  const Rational coarsest(100 * options.tolerances.order);
  std::vector<Coefficient> entries = entries_of(conditions.method);
  for (const Root& root : conditions.roots)
    entries.insert(entries.end(), root.weights.begin(), root.weights.end());
  for (const Coefficient& x : entries) {
    if (is_zero(x)) continue;
    const Rational rounding = rounding_of(x);
    if (rounding > coarsest) continue;
    rounding_share_ =
        std::max<long double>(rounding_share_, std::abs(nearest_double(rounding / x.value().number)) / 100);
  }
}

OrderLevel LevelJudge::operator()(int order, const std::vector<Residual>& residuals,
                                  const std::function<OrderCondition(std::size_t)>& describe) {
  const long double jump_share = std::max(jump * rounding_share_, least_share_);
  OrderLevel level;
  long double worst = 0;
  long double worst_of_target = 0;
  for (std::size_t k = 0; k < residuals.size(); ++k) {
    const long double miss = std::abs(residuals[k].value);
    const long double share = miss / residuals[k].size;
    const long double of_target = miss * residuals[k].density;
    const bool true_error = order >= first_telling_order && (share > jump_share || of_target >= missing_term);
    if (!level.first_failure && (miss > tolerance_ || true_error)) level.first_failure = describe(k);
    level.jumps = level.jumps || (order > 1 && share > jump_share);
    level.true_error = level.true_error || true_error;
    worst = std::max(worst, miss);
    worst_of_target = std::max(worst_of_target, of_target);
    rounding_share_ = std::max(rounding_share_, share);
  }
  level.residual =
      worst == 0 ? 0 : std::max(static_cast<double>(worst), std::numeric_limits<double>::denorm_min());
  level.digits =
      worst == 0 ? digits_ : static_cast<int>(std::max(0.0L, std::floor(1e-9L - std::log10(worst))));
  level.error_norm = error_norm(residuals);
  level.gross =
      level.first_failure && (worst > narrow_miss_limit || worst_of_target > gross_miss ||
                              (level.true_error && (worst <= tolerance_ || worst_of_target > gross_error)));
  return level;
}

}  // namespace tabopt::analysis
