#include "ode/ode_model.hpp"

#include <algorithm>
#include <cmath>

namespace tabopt::ode {

OdeModel::OdeModel(const OdeProblem& problem, Parts explicit_parts, Parts implicit_parts)
    : size_(problem.initial.size()),
      explicit_term_(problem, explicit_parts),
      implicit_term_(problem, implicit_parts),
      matrix_(size_, implicit_term_.bandwidth()),
      is_linear_(!problem.f_implicit && (implicit_parts != Parts::both || !problem.f_explicit)),
      guess_(size_),
      newton_(size_) {}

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
    ++explicit_evaluations_;
    explicit_term_.evaluate(time, y, out.first(size_));
    latest_.time = time;
    latest_.argument.assign(y.begin(), y.end());
    latest_.value.assign(out.begin(), out.begin() + size_);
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
  implicit_term_.differentiate(time, y, std::abs(t), matrix_);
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
  if (is_linear_) {
    if (factorised_for_ != t) factorise(t, time, guess_);
    factorised_for_ = t;
    std::copy_n(r.begin(), size_, w.begin());
    return matrix_.solve(w.first(size_));
  }
  const auto renew = [&](std::span<const double> y) { factorise(t, time, y); };
  const auto correct = [&](std::span<const double> y, std::span<double> correction) {
    implicit_term_.evaluate(time, y, correction);
    for (std::size_t i = 0; i < size_; ++i) correction[i] = r[i] - y[i] + t * correction[i];
    matrix_.solve(correction);
  };
  renew(guess_);
  newton_.solve({std::cref(correct), std::cref(renew)}, guess_);
  std::copy(guess_.begin(), guess_.end(), w.begin());
}

}  // namespace tabopt::ode
