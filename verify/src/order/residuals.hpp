#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <tabopt/tableau/trees.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {

/// What one order condition misses by.
struct Residual {
  long double value = 0;     ///< Phi(t) minus its target; 0 when below the precision.
  double size = 1;           ///< The sum of the sizes of the terms of Phi(t), and at least 1 / gamma(t).
  long double density = 1;   ///< gamma(t).
  long double symmetry = 1;  ///< sigma(t).
};

/// Evaluates the conditions order by order. Within an order they run over the trees, and for each over the
/// roots.
class Residuals {
 public:
  /// `last` is the highest order that will be asked for. The conditions must outlive this.
  Residuals(const Conditions& conditions, int last);
  ~Residuals();
  Residuals(const Residuals&) = delete;
  Residuals& operator=(const Residuals&) = delete;

  /// Whether `rounded` would stay within this many units of `product_cost`.
  bool affordable(int order, int digits, double budget);
  /// Each is good to 10^-digits.
  std::vector<Residual> rounded(int order, int digits);
  /// Empty when an entry is irrational, or the numbers grow too long.
  std::optional<std::vector<Residual>> exact(int order);

  /// A condition of the last list that was returned.
  OrderCondition describe(int order, std::size_t index);

 private:
  class Evaluation;

  [[nodiscard]] long bits_for(int digits) const;
  [[nodiscard]] bool fits(int order, double words, double budget) const;

  const Conditions& conditions_;
  int last_;
  double growth_;
  Forest forest_;
  std::optional<std::optional<Integer>> denominator_;  ///< Once it has been looked for.
  std::unique_ptr<Evaluation> rounded_;
  std::unique_ptr<Evaluation> exact_;
  Evaluation* latest_ = nullptr;
};

/// The 2-norm of the residuals over their symmetries.
double error_norm(const std::vector<Residual>& residuals);

}  // namespace tabopt::analysis
