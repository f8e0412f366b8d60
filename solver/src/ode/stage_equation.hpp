#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "ode/factors.hpp"
#include "ode/newton.hpp"
#include "ode/term.hpp"

namespace tabopt::ode {

/// The equation y - gamma g(t, y) = r of a diagonally implicit stage, for all the stages of a run. The user's
/// solver takes it if there is one, a linear solve if g is linear, and otherwise Newton's method. The
/// Jacobian and its factors are kept for as long as that saves work. Its functions may throw StepFailure.
class StageEquation {
 public:
  /// Keeps the factors for `gammas` values of gamma at a time.
  StageEquation(const OdeSystem& system, Parts parts, std::size_t gammas);

  /// `y` is the first guess. Newton's method goes on to round-off if `tolerances` is empty, and otherwise
  /// until the error is well within them. They must last for the step.
  void begin_step(std::span<const double> y, std::span<const double> tolerances);

  /// The last stage of a step checks that the Jacobian still serves. The others may trust the rate found
  /// there.
  void solve(double t, double gamma, std::span<const double> r, std::span<double> y, bool is_last);

  /// g(t, y), for a step of length dt.
  void evaluate(double t, std::span<const double> y, double dt, std::span<double> out);

  /// Whether a new step size costs about as much as a step.
  [[nodiscard]] bool has_costly_factors() const;

  /// Adds its Newton iterations, Jacobians and factorisations, and the solves that served to evaluate g.
  void count_work(OdeSummary& summary) const;

 private:
  struct KeptFactors {
    double gamma = 0;  ///< 0 once they are out of date.
    std::unique_ptr<Factors> factors{};
  };

  void call_solver(double t, double gamma, std::span<const double> r, std::span<double> y) const;
  void evaluate_by_solves(double t, std::span<const double> y, double dt, std::span<double> out);
  void iterate(double t, double gamma, std::span<const double> r);
  bool iterate_with_kept_jacobian(const Newton::Equations& equations, double gamma,
                                  std::span<const double> r);
  [[nodiscard]] bool renewal_pays(double gamma) const;
  void renew(double t, double gamma, std::span<const double> y);
  [[nodiscard]] bool has_factors_for(double gamma) const;
  Factors& factors_for(double gamma);

  const OdeSystem* system_;
  bool has_solver_;
  Term term_;
  Term beyond_solver_;  ///< What the user's solver leaves out: f_explicit, in a single implicit method.
  Jacobian jacobian_;
  std::vector<KeptFactors> kept_;
  std::size_t oldest_ = 0;
  std::optional<Newton> newton_;
  std::span<const double> tolerances_;
  State guess_, slope_;  ///< The last stage, and g there.
  State trial_, right_side_, residual_;
  std::size_t jacobian_age_ = 0;       ///< In steps.
  std::size_t fresh_iterations_ = 0;   ///< What a stage took when the Jacobian was new.
  std::size_t excess_iterations_ = 0;  ///< What the stages since have taken beyond that.
  std::size_t jacobians_ = 0, factorisations_ = 0, evaluating_solves_ = 0;
};

}  // namespace tabopt::ode
