#include "ode/newton.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "ode/term.hpp"

namespace tabopt::ode {
namespace {

/// Far from its root a quadratic term halves the unknown in each iteration, so this many cover 30 decades.
constexpr int most_newton_iterations = 100;
/// A correction is round-off if it is within the last digits of its unknown, or a few times the measured
/// noise. A few samples can understate that, so the margin doubles while the iteration stays stalled.
constexpr double least_noise_margin = 4;
constexpr double most_noise_margin = 1e3;
/// A correction of this many times its round-off is a real move, after which the noise may be less.
constexpr double real_move = 1e4;
/// Relative to the largest unknown: the most that an ill-conditioned term may magnify round-off to.
constexpr double most_noise = 1e-10;
/// Corrections that shrink less than this call for a new Jacobian.
constexpr double slow_rate = 0.03;

}  // namespace

Newton::Newton(std::size_t size)
    : size_(size), correction_(size), noise_(size), moved_(size), moved_correction_(size) {}

/// Subnormal numbers have too few digits to count.
double Newton::round_off(std::size_t i) const {
  return last_digits * size_[i] + noise_margin_ * noise_[i] + std::numeric_limits<double>::min();
}

/// The largest correction, in units of its round-off.
double Newton::scaled_correction() const {
  double largest = 0;
  for (std::size_t i = 0; i < size_.size(); ++i) {
    largest = std::max(largest, std::abs(correction_[i]) / round_off(i));
  }
  return largest;
}

/// Without round-off, the corrections from two such near points would lead to the same place.
void Newton::measure_noise(const Equations& equations, std::span<const double> x) {
  for (std::size_t i = 0; i < x.size(); ++i) moved_[i] = x[i] + jitter(size_[i], random_);
  noise_margin_ = std::min(2 * noise_margin_, most_noise_margin);
  equations.correct(moved_, moved_correction_);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double noise = std::abs((moved_[i] - x[i]) + (moved_correction_[i] - correction_[i]));
    if (std::isfinite(noise)) noise_[i] = std::max(noise_[i], noise);
  }
}

void Newton::solve(const Equations& equations, std::span<double> x) {
  double previous = 0;
  noise_margin_ = least_noise_margin;
  for (int iteration = 0; iteration < most_newton_iterations; ++iteration) {
    ++iterations_;
    equations.correct(x, correction_);
    const double change = max_norm(correction_);
    if (std::isinf(change)) break;
    for (std::size_t i = 0; i < x.size(); ++i) {
      size_[i] = std::abs(x[i]) + (equations.offset.empty() ? 0 : std::abs(equations.offset[i]));
      if (iteration == 0 || std::abs(correction_[i]) > real_move * round_off(i)) noise_[i] = 0;
    }
    const bool may_be_noise = change <= most_noise * max_norm(size_) + std::numeric_limits<double>::min();
    double scaled = scaled_correction();
    const auto is_slow = [&] { return iteration > 0 && scaled > 1 && !(scaled <= slow_rate * previous); };
    if (may_be_noise && is_slow()) {
      measure_noise(equations, x);
      scaled = scaled_correction();
    }
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += correction_[i];
    if (may_be_noise && scaled <= 1) return;
    if (is_slow()) equations.renew(x);
    previous = scaled;
  }
  throw StepFailure("Newton's iteration did not converge");
}

}  // namespace tabopt::ode
