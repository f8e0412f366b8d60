#pragma once

#include <cstddef>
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
  CoupledStep(const OdeProblem& problem, Tableau<double> tableau, Parts differentiated);

  /// Factorises for steps of h near y.
  void prepare(double t, std::span<const double> y, double h);

  /// Adds to `change` what a step from y + change adds. Throws StepFailure, as prepare may.
  void advance(double t, std::span<const double> y, std::span<double> change);

  [[nodiscard]] std::size_t solves() const { return solves_; }  ///< A step counts as one for each stage.
  [[nodiscard]] std::size_t iterations() const { return stages_ * newton_.iterations(); }

 private:
  void set_stage(std::size_t stage, std::span<const double> y, std::span<const double> change,
                 std::span<const double> z);

  Tableau<double> tableau_;
  std::vector<double> c_;
  std::size_t stages_;
  std::size_t size_;
  Term whole_;
  Term differentiated_;
  BandMatrix jacobian_;
  BandMatrix matrix_;
  double h_ = 0;
  State z_;      ///< The stages less the start, unknown by unknown, which keeps the matrix banded.
  State start_;  ///< The start, once for each entry of z_.
  State stage_, slope_, update_;
  Newton newton_;
  std::size_t solves_ = 0;
};

}  // namespace tabopt::ode
