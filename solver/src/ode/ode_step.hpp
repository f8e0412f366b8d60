#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include <tabopt/solver/stepper.hpp>

#include "ode/coupled_step.hpp"
#include "ode/ode_method.hpp"
#include "ode/ode_model.hpp"

namespace tabopt::ode {

/// Steps of one method on one system, with what they keep from each other. Both must outlive it.
class OdeStep {
 public:
  /// Keeps the factors of `step_sizes` sizes at a time. Throws InputError if the method cannot run the
  /// system.
  OdeStep(const OdeMethod& method, const OdeSystem& system, std::size_t step_sizes);

  /// Replaces `w`, which ends in the model's clocks, by the last row of a step from it. The stages are solved
  /// as StageEquation::begin_step says of `tolerances`. Throws StepFailure.
  void advance(double time, double dt, std::span<const double> tolerances, State& w);

  /// The result of the last step, where its last row was the embedded update.
  [[nodiscard]] const State& row(std::size_t index) const { return stepper_.unsolved_row(index); }

  [[nodiscard]] bool has_costly_factors() const { return model_.has_costly_factors(); }
  void count_work(OdeSummary& summary) const;

 private:
  const OdeMethod* method_;
  std::size_t size_;
  OdeModel model_;
  Stepper stepper_;
  std::optional<CoupledStep> coupled_;
};

}  // namespace tabopt::ode
