#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

#include "ode/newton.hpp"
#include "ode/term.hpp"

namespace tabopt::ode {

/// A step of a fully implicit method, by a simplified Newton iteration on all stages at once.
class CoupledStep {
 public:
  /// The iteration uses the Jacobian of the parts `differentiated`. In short steps the stiff one is enough.
  /// Throws InputError if the implicit term is known only by its stage solver.
  CoupledStep(const OdeSystem& system, Tableau<double> tableau, Parts differentiated);

  /// Factorises for steps of h near y.
  void prepare(double t, std::span<const double> y, double h);

  /// Adds to `change` what a step from y + change adds. Throws StepFailure, as prepare may.
  void advance(double t, std::span<const double> y, std::span<double> change);

  /// A step counts as one solve for each stage.
  void count_work(OdeSummary& summary) const;

 private:
  void set_stage(std::size_t stage, std::span<const double> y, std::span<const double> change,
                 std::span<const double> z);

  const OdeSystem* system_;
  Tableau<double> tableau_;
  std::vector<double> c_;
  std::size_t stages_;
  std::size_t size_;
  Term whole_;
  Term differentiated_;
  Jacobian jacobian_;
  Jacobian all_stages_;  ///< Its Kronecker product with the tableau's matrix.
  std::unique_ptr<Factors> factors_;
  double h_ = 0;
  State z_;      ///< The stages less the start, unknown by unknown, which keeps the matrix banded.
  State start_;  ///< The start, once for each entry of z_.
  State stage_, slope_, update_;
  Newton newton_;
  std::size_t solves_ = 0, jacobians_ = 0, factorisations_ = 0;
};

}  // namespace tabopt::ode
