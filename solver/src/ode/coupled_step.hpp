#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

#include "ode/term.hpp"

namespace tabopt::ode {

/// A step of a fully implicit method, by a simplified Newton iteration on all stages at once.
class CoupledStep {
 public:
  /// The iteration uses the Jacobian of the parts `differentiated`. In short steps the stiff one is enough.
  CoupledStep(const OdeProblem& problem, Tableau<double> tableau, Parts differentiated);

  /// Factorises for steps of h near y.
  void prepare(double t, std::span<const double> y, double h);

  /// Adds to `change` what a step from y + change adds. False if the iteration does not converge.
  bool advance(double t, std::span<const double> y, std::span<double> change);

  [[nodiscard]] std::size_t solves() const { return solves_; }  ///< A step counts as one for each stage.
  [[nodiscard]] std::size_t iterations() const { return iterations_; }

 private:
  Tableau<double> tableau_;
  std::vector<double> c_;
  std::size_t stages_;
  std::size_t size_;
  Term whole_;
  Term differentiated_;
  BandMatrix jacobian_;
  BandMatrix matrix_;
  double h_ = 0;
  State z_;  ///< The stages less the start, unknown by unknown, which keeps the matrix banded.
  State correction_, stage_, slope_, update_;
  std::size_t solves_ = 0;
  std::size_t iterations_ = 0;
};

}  // namespace tabopt::ode
