#include "ode/newton.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "ode/term.hpp"

namespace tabopt::ode {
namespace {

/// Far from its root a quadratic term halves the unknown in each iteration, so this many cover 30 decades.
constexpr int most_newton_iterations = 100;
constexpr int most_brief_iterations = 20;
constexpr int most_chord_iterations = 6;
/// Of the tolerance. The slopes multiply a stage's error by a_ij / a_jj, and no estimate sees it.
constexpr double chord_share = 0.01;
/// A correction is round-off if it is within the last digits of its unknown, or this many times the measured
/// noise.
constexpr double noise_margin = 8;
/// After this many stalled iterations the noise is evidently of a kind that the samples miss.
constexpr int patience = 3;
/// A correction of this many times its round-off is a real move, after which the noise may be less.
constexpr double real_move = 1e4;
/// Relative to the largest unknown: the most that an ill-conditioned term may magnify round-off to.
constexpr double most_noise = 1e-10;
/// A correction this many times the first is given up, before a term overflows and takes the blame.
constexpr double diverged = 1e30;
/// Corrections that shrink less than this call for a new Jacobian.
constexpr double slow_rate = 0.03;
/// One from an old Jacobian that shrinks less than this is not even applied.
constexpr double untrusted_rate = 0.5;
/// If the largest correction shrinks this much, the Jacobian is nearly exact.
constexpr double swift_rate = 1e-3;

}  // namespace

Newton::Newton(std::size_t size) : correction_(size) {}

/// Subnormal numbers have too few digits to count.
double Newton::round_off(std::size_t i) const {
  return last_digits * size_[i] + noise_margin * noise_[i] + std::numeric_limits<double>::min();
}

/// The largest correction, in units of its round-off.
double Newton::scaled(std::span<const double> correction) const {
  double largest = 0;
  for (std::size_t i = 0; i < size_.size(); ++i) {
    largest = std::max(largest, std::abs(correction[i]) / round_off(i));
  }
  return largest;
}

/// Writes how far the correction from `moved_` ends from that from x. With an exact Jacobian of linear
/// equations, and without round-off, they would meet.
void Newton::find_gap(const Equations& equations, std::span<const double> x, std::span<double> gap) const {
  try {
    equations.correct(moved_, gap);
  } catch (const StepFailure&) {
    std::fill(gap.begin(), gap.end(), std::numeric_limits<double>::quiet_NaN());
  }
  for (std::size_t i = 0; i < x.size(); ++i) gap[i] = (moved_[i] - x[i]) + (gap[i] - correction_[i]);
}

void Newton::measure_noise(const Equations& equations, std::span<const double> x) {
  for (std::size_t i = 0; i < x.size(); ++i) moved_[i] = x[i] + jitter(size_[i], random_);
  find_gap(equations, x, gap_);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::isfinite(gap_[i])) noise_[i] = std::max(noise_[i], std::abs(gap_[i]));
  }
}

/// An iteration can flip for ever between two roundings of a term, which nearby points do not show. That is
/// harmless if it is small beside the unknown itself; or if it is in the last digits of the largest unknown,
/// and the equations are linear over a far greater distance.
void Newton::excuse_flips(const Equations& equations, std::span<const double> x) {
  const double largest = max_norm(size_);
  const double distance = 100 * most_noise * largest;
  for (std::size_t i = 0; i < x.size(); ++i) moved_[i] = x[i] + distance;
  find_gap(equations, x, gap_);
  for (double& value : moved_) value += distance;
  find_gap(equations, x, far_gap_);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double flip = std::abs(correction_[i]);
    const bool is_linear = std::abs(far_gap_[i] - 2 * gap_[i]) <= slow_rate * distance;
    if (flip <= most_noise * size_[i] || (is_linear && flip <= noise_margin * last_digits * largest)) {
      noise_[i] = std::max(noise_[i], flip);
    }
  }
}

/// A Jacobian that is far too large in some unknowns, as after a stiff term is switched off, makes
/// corrections there that are too small to show in the norm. Those repeat, and so do their residuals.
bool Newton::leaves_residual(std::span<const double> residual, std::span<const double> tolerances) const {
  const auto repeats = [](double now, double before) {
    return std::abs(now - before) <= 0.25 * std::abs(before);
  };
  double sum = 0;
  for (std::size_t i = 0; i < residual.size(); ++i) {
    if (repeats(residual[i], previous_residual_[i]) && repeats(correction_[i], previous_[i]))
      sum += std::pow(residual[i] / tolerances[i], 2);
  }
  return sum > static_cast<double>(residual.size());
}

bool Newton::solve_within(const Equations& equations, std::span<const double> tolerances,
                          std::span<double> x) {
  // Hairer and Wanner's caution with a rate that was measured on other equations.
  constexpr double caution = 0.8;
  double previous = 0;
  for (int iteration = 0; iteration < most_chord_iterations; ++iteration) {
    if (iteration > 0) {
      previous_ = correction_;
      previous_residual_.assign(equations.residual.begin(), equations.residual.end());
    }
    ++iterations_;
    equations.correct(x, correction_);
    double sum = 0;
    double beyond_round_off = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      sum += std::pow(correction_[i] / tolerances[i], 2);
      beyond_round_off = std::max(beyond_round_off, std::abs(correction_[i]) - last_digits * std::abs(x[i]));
      x[i] += correction_[i];
    }
    const double norm = std::sqrt(sum / static_cast<double>(x.size()));
    if (!std::isfinite(norm)) break;
    if (norm == 0 || (iteration == 0 && beyond_round_off == 0)) return true;
    if (iteration > 0) rate_ = norm / previous;
    previous = norm;
    if (!rate_) continue;
    const double rate = iteration > 0 ? *rate_ : std::pow(*rate_, caution);
    if (rate >= 1) break;
    const double left = norm * rate / (1 - rate);
    if (left <= chord_share && iteration > 0 && leaves_residual(equations.residual, tolerances)) break;
    if (left <= chord_share) return true;
    if (iteration > 0 && left * std::pow(rate, most_chord_iterations - 1 - iteration) > chord_share) break;
  }
  forget_rate();
  return false;
}

bool Newton::solve(const Equations& equations, std::span<double> x, Effort effort) {
  for (State* work : {&size_, &previous_, &noise_, &moved_, &gap_, &far_gap_}) work->resize(x.size());
  const int most_iterations = effort == Effort::full ? most_newton_iterations : most_brief_iterations;
  bool is_old = effort == Effort::with_old_jacobian;
  int stalls = 0;
  double first_reach = 0;
  bool jacobian_is_at_x = true;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    ++iterations_;
    equations.correct(x, correction_);
    const double change = max_norm(correction_);
    if (iteration == 0) first_reach = change + max_norm(x);
    if (std::isinf(change) || change > diverged * first_reach) break;
    for (std::size_t i = 0; i < x.size(); ++i) {
      size_[i] = std::abs(x[i]) + (equations.offset.empty() ? 0 : std::abs(equations.offset[i]));
      if (iteration == 0 || std::abs(correction_[i]) > real_move * round_off(i)) noise_[i] = 0;
    }
    const bool may_be_noise = change <= most_noise * max_norm(size_) + std::numeric_limits<double>::min();
    // An unknown that is 0 by symmetry only takes back its first correction, which is no fault of the
    // Jacobian.
    const bool is_excused = is_old && iteration == 1 && change <= swift_rate * max_norm(previous_);
    const auto is_above = [&](double rate) {
      return iteration > 0 && !is_excused && scaled(correction_) > std::max(1.0, rate * scaled(previous_));
    };
    // Such an unknown is all noise long before the others, and measuring that is cheaper than a new Jacobian.
    const bool lags = change <= slow_rate * max_norm(previous_) && is_above(slow_rate);
    if (lags || (may_be_noise && iteration > 0 && scaled(correction_) > 1)) measure_noise(equations, x);
    // Later, small corrections that do not shrink are more likely noise than the fault of an old Jacobian.
    if (is_old && (iteration <= 2 || !may_be_noise) && is_above(untrusted_rate)) return false;
    if (may_be_noise && is_above(untrusted_rate) && ++stalls > patience) excuse_flips(equations, x);
    const bool converged = may_be_noise && scaled(correction_) <= 1;
    const bool is_slow = is_above(slow_rate);
    // An old Jacobian can throw the iteration far off, or onto another root.
    if (jacobian_is_at_x || !is_above(untrusted_rate)) {
      for (std::size_t i = 0; i < x.size(); ++i) x[i] += correction_[i];
      previous_.swap(correction_);
    }
    if (converged) return true;
    if (is_slow) equations.renew(x);
    jacobian_is_at_x = is_slow;
    is_old = is_old && !is_slow;
  }
  if (effort == Effort::with_old_jacobian) return false;
  throw StepFailure("Newton's iteration did not converge");
}

}  // namespace tabopt::ode
