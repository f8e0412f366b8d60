#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <random>
#include <span>

#include <tabopt/solver/model.hpp>

namespace tabopt::ode {

/// Newton's method with a Jacobian that is renewed only when the iteration slows down. It ends when every
/// unknown is known to round-off on its own scale, however small that is beside the others.
///
/// Round-off in an unknown is not always relative to it: one that is near 0 by cancellation inherits that of
/// its neighbours. So when the iteration has stalled, its noise is measured, by repeating a correction from a
/// point that differs in the last digits (as More and Wild, Estimating computational noise, 2011).
class Newton {
 public:
  struct Equations {
    /// Writes the correction at x, with the Jacobian as it is.
    std::function<void(std::span<const double> x, std::span<double> correction)> correct;
    /// Takes a new Jacobian at x.
    std::function<void(std::span<const double> x)> renew;
    /// What each unknown is added to before the equations see it; empty for nothing.
    std::span<const double> offset{};
    /// Where `correct` leaves the residual, for solve_within; empty if it does not.
    std::span<const double> residual{};
  };

  enum class Effort {
    full,
    brief,             ///< Where a shorter step can be tried instead.
    with_old_jacobian  ///< It was taken at another point, and is given up on the first doubt.
  };

  explicit Newton(std::size_t size);

  /// Improves `x`, starting with the Jacobian as it is. Unless it converges it throws StepFailure, or with an
  /// old Jacobian returns false.
  bool solve(const Equations& equations, std::span<double> x, Effort effort = Effort::full);

  /// The chord method, until the root mean square of the error that is left, over the tolerances, is small
  /// (Hairer and Wanner, Solving ODEs II, IV.8). Returns false as soon as a few iterations will not do.
  bool solve_within(const Equations& equations, std::span<const double> tolerances, std::span<double> x);

  /// Until this is called, solve_within may end after one correction, trusting the rate that it last saw.
  void forget_rate() { rate_.reset(); }

  /// Corrections so far, without those that measured noise.
  [[nodiscard]] std::size_t iterations() const { return iterations_; }

 private:
  [[nodiscard]] bool leaves_residual(std::span<const double> residual,
                                     std::span<const double> tolerances) const;
  [[nodiscard]] double round_off(std::size_t i) const;
  [[nodiscard]] double scaled(std::span<const double> correction) const;
  void find_gap(const Equations& equations, std::span<const double> x, std::span<double> gap) const;
  void measure_noise(const Equations& equations, std::span<const double> x);
  void excuse_flips(const Equations& equations, std::span<const double> x);

  State size_;  ///< Of each unknown.
  State correction_;
  State previous_;  ///< The correction before.
  State previous_residual_;
  State noise_;
  State moved_, gap_, far_gap_;
  std::optional<double> rate_;
  std::minstd_rand random_;
  std::size_t iterations_ = 0;
};

}  // namespace tabopt::ode
