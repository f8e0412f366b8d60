#include "ode/ode_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tabopt::ode {
namespace {

constexpr int most_iterations = 40;
/// Corrections, relative to the state: one that is round-off, and the most that an iteration may stall at
/// because an ill-conditioned term magnifies round-off.
constexpr double round_off = 2 * std::numeric_limits<double>::epsilon();
constexpr double stalled = 1e-10;
/// Corrections that shrink less than this call for a new Jacobian.
constexpr double slow_rate = 0.03;

}  // namespace

OdeModel::OdeModel(const OdeProblem& problem, Parts explicit_parts, Parts implicit_parts)
    : size_(problem.initial.size()),
      explicit_term_(problem, explicit_parts),
      implicit_term_(problem, implicit_parts),
      matrix_(size_, implicit_term_.bandwidth()),
      guess_(size_),
      correction_(size_) {}

void OdeModel::begin_step(double time, State& w) {
  step_start_ = time;
  w[size_] = w[size_ + 1] = 0;
  std::copy_n(w.begin(), size_, guess_.begin());
}

void OdeModel::explicit_term(std::span<const double> w, std::span<double> out) {
  const std::span<const double> y = w.first(size_);
  const double time = step_start_ + w[size_];
  const auto holds = [&](const Evaluation& known) {
    constexpr double rounded_weights = 1e-14;
    return std::abs(known.time - time) <= rounded_weights * std::abs(time) &&
           std::equal(y.begin(), y.end(), known.argument.begin(), known.argument.end());
  };
  if (holds(first_)) latest_ = first_;
  if (!holds(latest_)) {
    latest_.time = time;
    latest_.argument.assign(y.begin(), y.end());
    latest_.value.resize(size_);
    explicit_term_.evaluate(time, y, latest_.value);
    ++explicit_evaluations_;
  }
  if (w[size_] == 0) first_ = latest_;
  std::copy(latest_.value.begin(), latest_.value.end(), out.begin());
  out[size_] = 1;
  out[size_ + 1] = 0;
}

void OdeModel::implicit_term(std::span<const double> w, std::span<double> out) {
  implicit_term_.evaluate(step_start_ + w[size_ + 1], w.first(size_), out.first(size_));
  out[size_] = 0;
  out[size_ + 1] = 1;
}

void OdeModel::factorise(double t, double time, std::span<const double> y) {
  implicit_term_.differentiate(time, y, matrix_);
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t j = matrix_.first(i); j < matrix_.end(i); ++j) matrix_(i, j) *= -t;
    matrix_(i, i) += 1;
  }
  matrix_.factorise();
}

/// The guess is the stage before, which unlike r lies on the slow manifold of a stiff problem.
void OdeModel::solve(double t, std::span<const double> r, std::span<double> w) {
  w[size_] = r[size_];
  w[size_ + 1] = r[size_ + 1] + t;
  const double time = step_start_ + w[size_ + 1];
  double previous = 0;
  bool refresh = true;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    ++newton_iterations_;
    if (refresh) factorise(t, time, guess_);
    implicit_term_.evaluate(time, guess_, correction_);
    for (std::size_t i = 0; i < size_; ++i) correction_[i] = r[i] - guess_[i] + t * correction_[i];
    matrix_.solve(correction_);
    const double before = max_norm(guess_);
    for (std::size_t i = 0; i < size_; ++i) guess_[i] += correction_[i];
    const double change = max_norm(correction_);
    if (std::isinf(change)) break;
    const double scale = std::max(before, max_norm(guess_));
    const double rate = iteration == 0 ? 1 : change / previous;
    if (change <= round_off * scale || (iteration > 0 && rate >= 0.5 && change <= stalled * scale)) {
      std::copy(guess_.begin(), guess_.end(), w.begin());
      return;
    }
    refresh = iteration > 0 && rate > slow_rate && change > stalled * scale;
    previous = change;
  }
  throw NewtonFailure();
}

}  // namespace tabopt::ode
