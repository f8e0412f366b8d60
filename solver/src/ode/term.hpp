#pragma once

#include <cstddef>
#include <span>

#include <tabopt/solver/ode.hpp>

#include "ode/band_matrix.hpp"

namespace tabopt::ode {

/// Which of a problem's functions a term adds up.
enum class Parts { none, explicit_part, implicit_part, both };

/// A right-hand side and its Jacobian. The problem must outlive it.
class Term {
 public:
  Term(const OdeProblem& problem, Parts parts);

  void evaluate(double t, std::span<const double> y, std::span<double> out);

  /// Of the Jacobian.
  [[nodiscard]] std::size_t bandwidth() const;
  /// `jacobian` has at least that band.
  void differentiate(double t, std::span<const double> y, BandMatrix& jacobian);

 private:
  void add_differences(const OdeFunction& f, double t, std::span<const double> y, BandMatrix& jacobian);

  const OdeProblem* problem_;
  bool has_explicit_;
  bool has_implicit_;
  State value_, moved_, moved_value_, full_jacobian_;
};

/// Throws InputError unless the problem has a term, a finite start and a time span.
void check_problem(const OdeProblem& problem);

/// max |x_i|, or infinity if an entry is not finite.
double max_norm(std::span<const double> x);

}  // namespace tabopt::ode
