#pragma once

#include <cstddef>
#include <limits>
#include <random>
#include <span>
#include <stdexcept>

#include <tabopt/solver/ode.hpp>

#include "ode/band_matrix.hpp"

namespace tabopt::ode {

/// Which of a problem's functions a term adds up.
enum class Parts { none, explicit_part, implicit_part, both };

/// Why a step could not be made. A shorter one may succeed.
struct StepFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A right-hand side and its Jacobian. The problem must outlive it. A function that gives a value which is
/// not finite is named in a StepFailure.
class Term {
 public:
  Term(const OdeProblem& problem, Parts parts);

  void evaluate(double t, std::span<const double> y, std::span<double> out);

  /// Of the Jacobian.
  [[nodiscard]] std::size_t bandwidth() const;
  /// `jacobian` has at least that band. It will be multiplied by about `step`.
  void differentiate(double t, std::span<const double> y, double step, BandMatrix& jacobian);

 private:
  void evaluate_parts(bool with_implicit, double t, std::span<const double> y, std::span<double> out);
  void measure_terms(double t, std::span<const double> y);
  void take_differences(double t, std::span<const double> y, BandMatrix& jacobian);
  void add_given_jacobian(double t, std::span<const double> y, BandMatrix& jacobian);
  bool adapt_scales(std::span<const double> y, double step, const BandMatrix& jacobian);

  const OdeProblem* problem_;
  bool has_explicit_;
  bool has_implicit_;
  bool has_linear_;
  State part_, value_, moved_, moved_value_, full_jacobian_;
  State least_scales_;  ///< For the differences: the size that each unknown is taken to have at least.
  State term_sizes_;    ///< Of the terms whose round-off each entry of the function carries.
  std::minstd_rand random_;
};

/// Throws InputError unless the problem has a term, a finite start and a time span.
void check_problem(const OdeProblem& problem);

/// The share of a number that a few roundings change.
inline constexpr double last_digits = 8 * std::numeric_limits<double>::epsilon();

/// A random change in the last digits of x.
inline double jitter(double x, std::minstd_rand& random) {
  return (2 * static_cast<double>(random()) / std::minstd_rand::max() - 1) * last_digits * x;
}

/// max |x_i|, or infinity if an entry is not finite.
double max_norm(std::span<const double> x);

}  // namespace tabopt::ode
