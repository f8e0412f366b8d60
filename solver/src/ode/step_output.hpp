#pragma once

#include <span>
#include <vector>

#include <tabopt/solver/dense_output.hpp>

#include "ode/ode_step.hpp"

namespace tabopt::ode {

/// The states at given times. Its shorter steps keep their own Jacobian and factors, so they leave no trace
/// in the run. All arguments of the constructor must outlive it.
class StepOutput {
 public:
  StepOutput(const OdeMethod& method, const OdeSystem& system, std::span<const double> times);

  /// Appends the states at the times up to `end` that `outputs` lacks, given a step of dt from `first` at
  /// `time` to `last` at `end`. Throws StepFailure.
  void add(double time, double dt, double end, const State& first, const State& last,
           std::span<const double> tolerances, std::vector<State>& outputs);

  void count_work(OdeSummary& summary) const { step_.count_work(summary); }

 private:
  const OdeMethod* method_;
  std::size_t size_;
  std::span<const double> times_;
  DenseOutputRule rule_;
  OdeStep step_;
};

}  // namespace tabopt::ode
