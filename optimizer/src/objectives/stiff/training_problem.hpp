#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "numerics/random.hpp"

namespace tabopt::optimizer {

/// (u, v, z).
using Vector3 = std::array<double, 3>;
using Matrix3 = std::array<Vector3, 3>;

/// A random singular perturbation problem:
///
///     (u, v, z)' = f(u, v, z) + (0, 0, kappa(u, v) (phi(u, v) - z) / epsilon),
///
/// with quadratic f and phi, and kappa = 1 + an affine form squared. The second term is the implicit one. It
/// is linear in z, so a pair's stage takes one division.
class TrainingProblem {
 public:
  static constexpr std::size_t steps = 4;
  static constexpr double step_size = 0.1;

  /// Draws until the solution stays smooth and of moderate size. With `drives_z`, f has a third component.
  TrainingProblem(Random& random, double epsilon, bool drives_z);

  [[nodiscard]] Vector3 slow(const Vector3& y) const;
  [[nodiscard]] Matrix3 slow_jacobian(const Vector3& y) const;
  /// The third component of the implicit term, and its gradient.
  [[nodiscard]] double fast(const Vector3& y) const;
  [[nodiscard]] Vector3 fast_gradient(const Vector3& y) const;
  /// Solves y = r + t (0, 0, fast(y)), and returns fast(y) without the loss of digits that evaluating it has.
  double relax(double t, const Vector3& r, Vector3& y) const;

  /// Past the initial layer.
  [[nodiscard]] const Vector3& start() const { return start_; }
  /// `steps` steps later, to about 1e-12.
  [[nodiscard]] const Vector3& finish() const { return finish_; }

 private:
  /// The factors of 1, u, v, z, uu, uv, uz, vv, vz and zz.
  using Quadratic = std::array<double, 10>;

  [[nodiscard]] double affine(const Vector3& y) const { return rate_[0] + rate_[1] * y[0] + rate_[2] * y[1]; }
  [[nodiscard]] Vector3 follow(Vector3 y, double time, int count) const;

  double epsilon_;
  std::array<Quadratic, 3> f_{};
  Quadratic phi_{};
  Vector3 rate_{};
  Vector3 start_{};
  Vector3 finish_{};
};

/// The error of a scheme at the end of a problem. `entries` holds the explicit and then the implicit tableau,
/// each as `stages` + 1 rows with b last. An implicit method gives its one tableau twice. Unless it is empty,
/// `jacobian` gets the three rows of derivatives by `entries`, from the discrete adjoint.
Vector3 training_error(const TrainingProblem& problem, std::size_t stages, std::span<const double> entries,
                       std::span<double> jacobian);

/// The error of IMEX Euler, extrapolated to this order: how hard a problem is, without reference to any
/// scheme.
Vector3 extrapolation_error(const TrainingProblem& problem, int order);

}  // namespace tabopt::optimizer
