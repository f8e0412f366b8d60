#pragma once

#include <functional>
#include <vector>

#include "order/residuals.hpp"

namespace tabopt::analysis {

/// Decides, for one order after another, whether its conditions hold.
///
/// The tolerance alone cannot: the targets 1 / gamma and the true errors of a method of high order can both
/// be below it. But rounding disturbs all orders alike, each condition by about one share of the size of its
/// terms. So a share that jumps far above those of the lower orders, and above what the written digits
/// allow, is the method's own error.
class LevelJudge {
 public:
  /// A share below `least_share` is never taken for a true error.
  LevelJudge(const Conditions& conditions, const VerifyOptions& options, double least_share);

  /// `describe` names the condition at an index of `residuals`.
  OrderLevel operator()(int order, const std::vector<Residual>& residuals,
                        const std::function<OrderCondition(std::size_t)>& describe);

 private:
  long double tolerance_;
  int digits_;
  long double least_share_;
  long double rounding_share_ = 0;  ///< The largest share so far.
};

}  // namespace tabopt::analysis
