#pragma once

#include <cstddef>
#include <limits>
#include <random>
#include <span>
#include <stdexcept>
#include <string_view>

#include <tabopt/solver/ode.hpp>

#include "ode/ode_system.hpp"

namespace tabopt::ode {

/// Why a step could not be made. A shorter one may succeed.
struct StepFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A right-hand side and its Jacobian. The system must outlive it. A function that gives a value which is
/// not finite is named in a StepFailure.
class Term {
 public:
  Term(const OdeSystem& system, Parts parts);

  void evaluate(double t, std::span<const double> y, std::span<double> out);

  /// Whether it is a constant matrix times y, which may be 0.
  [[nodiscard]] bool is_linear() const { return !has_explicit_ && !has_implicit_; }

  /// `jacobian` is empty, or as the last call left it. It will be multiplied by about `step`. Its pattern
  /// grows where the user's sparse Jacobian needs it.
  void differentiate(double t, std::span<const double> y, double step, Jacobian& jacobian);

  // These two are known once a Jacobian has been taken.
  [[nodiscard]] bool has_constant_jacobian() const { return !has_implicit_ && !plan_->differences; }
  /// Roughly, in evaluations.
  [[nodiscard]] double jacobian_cost() const;

 private:
  void evaluate_functions(bool with_explicit, bool with_implicit, double t, std::span<const double> y,
                          std::span<double> out);
  void evaluate_differenced(double t, std::span<const double> y, std::span<double> out);
  void differences(const ColumnGroups& columns, double t, std::span<const double> y, double step,
                   Jacobian& jacobian);
  void measure_terms(double t, std::span<const double> y);
  void take_differences(const ColumnGroups& columns, double t, std::span<const double> y, Jacobian& jacobian);
  bool adapt_scales(std::span<const double> y, double step, const Jacobian& jacobian);
  void take_sparse_jacobian(double t, std::span<const double> y);
  void add_dense_jacobian(double t, std::span<const double> y, Jacobian& jacobian);

  const OdeSystem* system_;
  const OdeProblem* problem_;
  Parts parts_;
  bool has_explicit_;
  bool has_implicit_;
  bool has_linear_;
  const JacobianPlan* plan_ = nullptr;
  SparseMatrix sparse_jacobian_;
  State part_, value_, moved_, moved_value_, full_jacobian_;
  State least_scales_;  ///< For the differences: the size that each unknown is taken to have at least.
  State term_sizes_;    ///< Of the terms whose round-off each entry of the function carries.
  std::minstd_rand random_;
};

/// Throws a StepFailure that names the function, unless what it gave at t and y is finite.
void require_finite(std::span<const double> values, std::string_view name, double t,
                    std::span<const double> y);

/// The share of a number that a few roundings change.
inline constexpr double last_digits = 8 * std::numeric_limits<double>::epsilon();

/// A random change in the last digits of x.
inline double jitter(double x, std::minstd_rand& random) {
  return (2 * static_cast<double>(random()) / std::minstd_rand::max() - 1) * last_digits * x;
}

/// max |x_i|, or infinity if an entry is not finite.
double max_norm(std::span<const double> x);

}  // namespace tabopt::ode
