#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include <tabopt/solver/model.hpp>
#include <tabopt/solver/ode.hpp>

#include "ode/ode_method.hpp"
#include "ode/stage_equation.hpp"
#include "ode/term.hpp"

namespace tabopt::ode {

/// A problem as the stepper sees it. Two clocks follow the unknowns in the state, one that X advances and one
/// that Y does, so that each term is evaluated at the abscissae of its own tableau. A term or a solve may
/// throw StepFailure.
class OdeModel final : public ImexModel {
 public:
  static constexpr std::size_t clocks = 2;

  /// Keeps the factors of `step_sizes` sizes at a time.
  OdeModel(const OdeMethod& method, const OdeSystem& system, std::size_t step_sizes);

  /// Sets the clocks of `w` to 0 at `time`, and begins the step of the StageEquation.
  void begin_step(double time, double dt, std::span<const double> tolerances, State& w);

  void explicit_term(std::span<const double> w, std::span<double> out) override;
  void implicit_term(std::span<const double> w, std::span<double> out) override;
  void solve(double t, std::span<const double> r, std::span<double> w) override;

  [[nodiscard]] bool has_costly_factors() const { return stages_.has_costly_factors(); }
  /// Adds all but the stepper's solves.
  void count_work(OdeSummary& summary) const;

 private:
  struct Evaluation {
    double time = 0;
    State argument{};
    State value{};
  };

  [[nodiscard]] bool is_step_end(double clock) const;

  const OdeMethod* method_;
  std::size_t size_;
  Term explicit_term_;
  StageEquation stages_;
  double step_start_ = 0;
  double dt_ = 0;
  std::size_t solves_in_step_ = 0;
  /// Y at the end of the last step, and that time, where a solve gave it. It serves the next explicit first
  /// stage.
  State end_slope_;
  std::optional<double> end_time_;
  bool knows_first_slope_ = false;
  /// X at the start of the step serves again if the step is rejected, and the latest X if it is the next
  /// first.
  Evaluation first_, latest_;
  std::size_t explicit_evaluations_ = 0;
};

}  // namespace tabopt::ode
