#pragma once

#include <cstddef>
#include <span>

#include <tabopt/solver/model.hpp>
#include <tabopt/solver/ode.hpp>

#include "ode/band_matrix.hpp"
#include "ode/newton.hpp"
#include "ode/term.hpp"

namespace tabopt::ode {

/// A problem as the stepper sees it. Two clocks follow the unknowns in the state, one that X advances and one
/// that Y does, so that each term is evaluated at the abscissae of its own tableau. A term or a solve may
/// throw StepFailure.
class OdeModel final : public ImexModel {
 public:
  static constexpr std::size_t clocks = 2;

  OdeModel(const OdeProblem& problem, Parts explicit_parts, Parts implicit_parts);

  /// Sets the clocks of `w` to 0 at `time`, and makes it the first guess.
  void begin_step(double time, State& w);

  void explicit_term(std::span<const double> w, std::span<double> out) override;
  void implicit_term(std::span<const double> w, std::span<double> out) override;
  void solve(double t, std::span<const double> r, std::span<double> w) override;

  [[nodiscard]] std::size_t explicit_evaluations() const { return explicit_evaluations_; }
  [[nodiscard]] std::size_t newton_iterations() const { return newton_.iterations(); }

 private:
  struct Evaluation {
    double time = 0;
    State argument{};
    State value{};
  };

  void factorise(double t, double time, std::span<const double> y);

  std::size_t size_;
  Term explicit_term_;
  Term implicit_term_;
  BandMatrix matrix_;
  bool is_linear_;
  double factorised_for_ = 0;
  double step_start_ = 0;
  State guess_;
  Newton newton_;
  /// X at the start of the step serves again if the step is rejected, and the latest X if it is the next
  /// first.
  Evaluation first_, latest_;
  std::size_t explicit_evaluations_ = 0;
};

}  // namespace tabopt::ode
