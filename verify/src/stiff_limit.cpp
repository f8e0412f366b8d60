#include <algorithm>
#include <cmath>

#include <tabopt/tableau/reduction.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {
namespace {

using LimitResiduals = StiffResiduals<long double>;

constexpr int highest_epsilon_order = 5;  ///< The conditions grow sixfold with each order.
constexpr int highest_order = 10;

/// The residuals hold up to two inverses of A, and are computed in extended precision.
long double threshold_for(const VerifyOptions& options) {
  return std::clamp(1e4 * options.tolerances.order, 1e-9, 1e-3);
}

/// The first degree at which a residual does not vanish, or else their number.
int first_failure(const LimitResiduals::ByDegree& lists, long double threshold) {
  const auto fails = [&](const std::vector<long double>& list) {
    return std::any_of(list.begin(), list.end(), [&](long double x) { return !(std::abs(x) <= threshold); });
  };
  return static_cast<int>(std::find_if(lists.begin(), lists.end(), fails) - lists.begin());
}

}  // namespace

StiffLimit stiff_limit_of(const Method<Coefficient>& method, int explicit_order,
                          const LinearStability& stability, StiffEquation equation,
                          const VerifyOptions& options) {
  const long double threshold = threshold_for(options);
  if (std::abs(stability.r_infinity) > 1 + threshold)
    return {std::nullopt, false, "|R(infinity)| is above 1, so the stiff variable grows without bound"};
  const WorkingPrecision precision(options.digits);
  const Method<long double> used = map_method(without_unused_stages(method), to_extended);
  const Pair<long double> pair{used.front(), used.back()};
  const int p = std::min(explicit_order, highest_order);
  const std::optional<LimitResiduals> limit =
      pair.stages() == 0 ? std::nullopt : stiff_residuals(pair, {1, p + 1, 0, 0}, equation);
  if (!limit) return {std::nullopt, true, "the implicit matrix is singular beyond its first stage"};

  // With R(infinity) = 1 the errors of z add up over the steps, as those of y do.
  const int defect =
      first_failure(limit->algebraic, threshold) - (stability.r_infinity >= 1 - threshold ? 1 : 0);
  const auto failures = [&](const StiffOrder& highest, LimitResiduals::ByDegree LimitResiduals::*lists) {
    return first_failure(stiff_residuals(pair, highest, equation).value_or(LimitResiduals()).*lists,
                         threshold);
  };
  StiffOrder order;
  order.differential = std::min(p, defect + failures({p - defect + 1, 0, 0, 0}, &LimitResiduals::feedback));
  order.algebraic = std::min(order.differential, defect);
  if (std::abs(stability.r_infinity) >= 1 - threshold) return {order, false, ""};

  int& y = order.differential_epsilon;
  while (y < std::min(order.algebraic, highest_epsilon_order) &&
         failures({0, 0, y + 1, 0}, &LimitResiduals::differential_epsilon) > y) {
    ++y;
  }
  order.algebraic_epsilon = failures({0, 0, 0, y}, &LimitResiduals::algebraic_epsilon);
  return {order, true, ""};
}

}  // namespace tabopt::analysis

namespace tabopt {

StiffLimit stiff_limit(const Scheme& scheme, StiffEquation equation, const VerifyOptions& options) {
  using namespace analysis;
  check_shape(scheme);
  if (!scheme.implicit_part) return {std::nullopt, false, "there is no implicit part"};
  const VerifyOptions checked = resolved(options);
  const Method<Coefficient> method = method_of(parts_of(scheme));
  const int order = summarise(order_levels(conditions_of({method.front()}), highest_order, checked)).order;
  return stiff_limit_of(method, order, linear_stability(method.back(), checked.tolerances.stability),
                        scheme.is_pair() ? equation : StiffEquation::purely_implicit, checked);
}

}  // namespace tabopt
