#pragma once

#include <memory>
#include <vector>

#include "numerics/linear_algebra.hpp"

namespace tabopt::optimizer {

/// The step d that minimises
///
///     d . H d + 2 gradient . d + weight^2 (|c + A d|^2 + |min(0, g + G d)|^2)
///
/// for a positive definite H. The equalities may depend on each other and the weight may be huge, so they are
/// factored by Householder reflections. The inequalities are solved through their multipliers, by the
/// active-set method of Lawson and Hanson (Solving Least Squares Problems, 1974).
class PenalisedStep {
 public:
  /// `inequalities` must outlive this.
  PenalisedStep(const Rows& hessian, const std::vector<double>& gradient, const Rows& equalities,
                const Rows& inequalities, double weight);
  ~PenalisedStep();
  PenalisedStep(const PenalisedStep&) = delete;
  PenalisedStep& operator=(const PenalisedStep&) = delete;

  void set_gradient(const std::vector<double>& gradient);

  /// `multipliers` has one entry an inequality. Those that are positive are the first guess at what binds.
  /// A further call with other c and g costs little.
  std::vector<double> solve(const std::vector<double>& c, const std::vector<double>& g,
                            std::vector<double>& multipliers);

 private:
  class Factors;
  std::unique_ptr<Factors> factors_;
};

/// a^T a, a x and a^T y.
Rows gram_of_columns(const Rows& a);
std::vector<double> times(const Rows& a, const std::vector<double>& x);
std::vector<double> transposed_times(const Rows& a, const std::vector<double>& y);

}  // namespace tabopt::optimizer
