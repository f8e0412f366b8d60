#include "order/residuals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/polynomial.hpp>

#include "order/tree_sums.hpp"

namespace tabopt::analysis {
namespace {

constexpr double exact_budget = 3e9;   ///< For one order, in units of `product_cost`.
constexpr double memory_budget = 4e8;  ///< In bytes.
constexpr double bits_per_digit = 3.3219280948873623;
constexpr int rounding_digits = 6;  ///< For the number of roundings that go into one weight.

/// x / y, from their leading limbs. It is never 0 for an x that is not.
long double quotient(const Integer& x, const Integer& y) {
  if (x == 0) return 0;
  const auto leading = [](const Integer& n) {
    const auto size = static_cast<long>(mpz_size(n.backend().data()));
    const auto limb = [&](long k) { return static_cast<long double>(mpz_getlimbn(n.backend().data(), k)); };
    return std::pair(limb(size - 1) + std::ldexp(limb(size - 2), -GMP_NUMB_BITS), size);
  };
  const auto [top, top_size] = leading(x);
  const auto [bottom, bottom_size] = leading(y);
  return x.sign() *
         std::max(std::ldexp(top / bottom, static_cast<int>((top_size - bottom_size) * GMP_NUMB_BITS)),
                  std::numeric_limits<long double>::min());
}

template <class Arithmetic, class Convert>
TreeSums<Arithmetic> sums_of(const Conditions& conditions, const Forest& forest, int last,
                             Arithmetic arithmetic, Convert convert) {
  return {forest, map_method(conditions.method, convert),
          map_entries(conditions.roots, [&](const Root& root) { return map_entries(root.weights, convert); }),
          last / 2, arithmetic};
}

}  // namespace

/// The conditions with every entry an integer over `scale`: 2^bits, or with no bits the common denominator.
class Residuals::Evaluation {
 public:
  Evaluation(const Residuals& owner, const Integer& scale, long bits, int digits)
      : roots_(owner.conditions_.roots),
        forest_(owner.forest_),
        scale_(scale),
        digits_(digits),
        resolution_(bits == 0 ? Integer(0) : Integer(scale / numerator(power_of_ten(digits)))),
        weights_(sums_of(owner.conditions_, forest_, owner.last_, FixedPoint{bits},
                         [&](const Coefficient& x) {
                           return Integer(Integer(numerator(x.value().number)) * scale /
                                          Integer(denominator(x.value().number)));
                         })),
        sizes_(sums_of(owner.conditions_, forest_, owner.last_, Floating{},
                       [](const Coefficient& x) { return std::abs(x.to_double()); })) {}

  [[nodiscard]] int digits() const { return digits_; }

  std::vector<Residual> level(int order) {
    const Integer unit = unit_at(order);
    std::vector<Residual> all;
    Integer excess;
    for (std::size_t tree = forest_.begin_of(order); tree < forest_.end_of(order); ++tree) {
      const std::uint64_t density = forest_[tree].density;
      for (std::size_t root = 0; root < roots_.size(); ++root) {
        excess = weights_(root, tree);
        excess *= density;
        if (has_target(root, order)) excess -= unit;
        Residual& residual = all.emplace_back();
        residual.density = density;
        residual.symmetry = forest_[tree].symmetry;
        if (is_noise(excess, density)) continue;
        residual.value = quotient(excess, unit) / density;
        residual.size = std::max(1.0 / density, sizes_(root, tree));
      }
    }
    return all;
  }

  OrderCondition describe(int order, std::size_t index) {
    const std::size_t tree = forest_.begin_of(order) + index / roots_.size();
    const std::size_t root = index % roots_.size();
    const Integer& weight = weights_(root, tree);
    const Rational value = is_noise(weight, 1) ? Rational(0) : Rational(weight) / Rational(unit_at(order));
    const Rational target = Rational(has_target(root, order) ? 1 : 0) / forest_[tree].density;
    std::string formula = forest_.formula(tree, roots_[root].colour);
    if (roots_[root].power > 0) formula = fmt::format("the t^{} term of {}", roots_[root].power, formula);
    return {order, formula, target.str(), reported(value), reported(Rational(value - target))};
  }

 private:
  [[nodiscard]] Integer unit_at(int order) const { return resolution_ == 0 ? pow(scale_, order) : scale_; }
  [[nodiscard]] bool has_target(std::size_t root, int order) const {
    return roots_[root].power == 0 || roots_[root].power == order;
  }
  [[nodiscard]] bool is_noise(const Integer& x, std::uint64_t factor) const {
    return bit_length(x) <= bit_length(resolution_) + 64 && abs(x) <= resolution_ * factor;
  }

  const std::vector<Root>& roots_;
  const Forest& forest_;
  Integer scale_;
  int digits_;
  Integer resolution_;
  TreeSums<FixedPoint> weights_;
  TreeSums<Floating> sizes_;
};

Residuals::Residuals(const Conditions& conditions, int last)
    : conditions_(conditions),
      last_(last),
      growth_(growth_per_stage(conditions.method)),
      forest_(conditions.method.size() == 1 ? Colouring::single : Colouring::full) {
  for (const Root& root : conditions.roots)
    growth_ = std::max(growth_, growth_per_stage({{Matrix<Coefficient>(root.weights.size()), root.weights}}));
}

Residuals::~Residuals() = default;

long Residuals::bits_for(int digits) const {
  return std::lround(bits_per_digit * (digits + rounding_digits + last_ * growth_));
}

bool Residuals::fits(int order, double words, double budget) const {
  const double stages = conditions_.method.front().stages();
  const double trees = 1.0 * forest_.end_of(order) * conditions_.roots.size();
  const double small_trees = 3.0 * forest_.end_of(std::min(order, last_ / 2)) * conditions_.roots.size();
  return (trees + small_trees * stages) * stages * product_cost(words) <= budget &&
         trees / 4 * stages * (40 + 8 * words) <= memory_budget;
}

bool Residuals::affordable(int order, int digits, double budget) {
  forest_.grow_to(order);
  return fits(order, bits_for(digits) / 64.0, budget);
}

std::vector<Residual> Residuals::rounded(int order, int digits) {
  forest_.grow_to(order);
  if (!rounded_ || rounded_->digits() != digits) {
    rounded_.reset();
    rounded_ = std::make_unique<Evaluation>(*this, Integer(1) << bits_for(digits), bits_for(digits), digits);
  }
  latest_ = rounded_.get();
  return latest_->level(order);
}

std::optional<std::vector<Residual>> Residuals::exact(int order) {
  forest_.grow_to(order);
  if (!denominator_) {
    std::vector<Coefficient> entries = entries_of(conditions_.method);
    for (const Root& root : conditions_.roots)
      entries.insert(entries.end(), root.weights.begin(), root.weights.end());
    denominator_.emplace(common_denominator(entries, std::min(2e4, 2e6 / entries.size())));
  }
  const std::optional<Integer>& scale = *denominator_;
  if (!scale) return std::nullopt;
  const double words = (decimal_exponent(Rational(*scale)) + growth_) / 19;
  if (!fits(order, words * (order + 1) / 2, exact_budget)) return std::nullopt;
  if (!exact_) exact_ = std::make_unique<Evaluation>(*this, *scale, 0, 0);
  latest_ = exact_.get();
  return latest_->level(order);
}

OrderCondition Residuals::describe(int order, std::size_t index) {
  return latest_->describe(order, index);
}

double error_norm(const std::vector<Residual>& residuals) {
  long double squares = 0;
  for (const Residual& x : residuals) squares += (x.value / x.symmetry) * (x.value / x.symmetry);
  return static_cast<double>(std::sqrt(squares));
}

}  // namespace tabopt::analysis
