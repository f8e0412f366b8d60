#include <algorithm>

#include "order/judge.hpp"

// On y' = L y, or y' = (L~ + L) y with operators that need not commute, only the trees without a fork count.

namespace tabopt::analysis {
namespace {

constexpr int highest_for_pair = 10;  ///< Order n of a pair has 2^n conditions.
/// These conditions go on to twice the stages, where true errors are far below the rounding of a double.
constexpr double least_linear_share = 1e-30;

}  // namespace

int linear_order(const Method<Coefficient>& method, const VerifyOptions& options) {
  const std::size_t s = method.front().stages();
  const int last = method.size() == 2 ? highest_for_pair : 2 * static_cast<int>(s);
  const WorkingPrecision precision(options.digits, std::min(last * growth_per_stage(method), 3000.0));
  const Real noise = real_of(precision.noise());
  const Method<Real> real = map_method(method, to_real);
  const Method<double> sizes =
      map_method(method, [](const Coefficient& x) { return std::abs(x.to_double()); });
  LevelJudge judge(conditions_of(method), options, least_linear_share);

  struct Word {
    std::vector<Real> value;  ///< A product of the matrices, times e.
    std::vector<double> size;
  };
  std::vector<Word> words = {{std::vector<Real>(s, Real(1)), std::vector<double>(s, 1)}};
  Real target = 1;
  for (int order = 1; order <= last; ++order) {
    target /= order;
    std::vector<Residual> residuals;
    std::vector<Word> longer;
    for (const Word& word : words) {
      for (std::size_t part = 0; part < real.size(); ++part) {
        const Real miss = dot(real[part].b, word.value) - target;
        residuals.push_back({abs(miss) <= noise * target ? 0 : reported(miss),
                             std::max(reported(target), dot(sizes[part].b, word.size)),
                             1 / reported(target)});
        longer.push_back({multiply(real[part].a, word.value), multiply(sizes[part].a, word.size)});
      }
    }
    if (judge(order, residuals, [](std::size_t) { return OrderCondition(); }).first_failure) return order - 1;
    words = std::move(longer);
  }
  return last;
}

}  // namespace tabopt::analysis
