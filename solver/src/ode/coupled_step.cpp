#include "ode/coupled_step.hpp"

#include <algorithm>
#include <utility>

namespace tabopt::ode {

CoupledStep::CoupledStep(const OdeProblem& problem, Tableau<double> tableau, Parts differentiated)
    : tableau_(std::move(tableau)),
      c_(row_sums(tableau_.a)),
      stages_(c_.size()),
      size_(problem.initial.size()),
      whole_(problem, Parts::both),
      differentiated_(problem, differentiated),
      jacobian_(size_, differentiated_.bandwidth()),
      matrix_(size_ * stages_, (differentiated_.bandwidth() + 1) * stages_ - 1),
      z_(size_ * stages_),
      start_(z_),
      stage_(size_),
      slope_(size_),
      update_(size_),
      newton_(z_.size()) {}

void CoupledStep::prepare(double t, std::span<const double> y, double h) {
  h_ = h;
  differentiated_.differentiate(t, y, h, jacobian_);
  matrix_.clear();
  for (std::size_t row = 0; row < matrix_.size(); ++row) {
    const std::size_t i = row / stages_;
    for (std::size_t j = jacobian_.first(i); j < jacobian_.end(i); ++j) {
      for (std::size_t l = 0; l < stages_; ++l) {
        matrix_(row, j * stages_ + l) = -h * tableau_.a(row % stages_, l) * jacobian_(i, j);
      }
    }
    matrix_(row, row) += 1;
  }
  matrix_.factorise();
}

void CoupledStep::set_stage(std::size_t stage, std::span<const double> y, std::span<const double> change,
                            std::span<const double> z) {
  for (std::size_t i = 0; i < size_; ++i) stage_[i] = y[i] + (change[i] + z[i * stages_ + stage]);
}

void CoupledStep::advance(double t, std::span<const double> y, std::span<double> change) {
  const auto correct = [&](std::span<const double> z, std::span<double> correction) {
    std::fill(update_.begin(), update_.end(), 0.0);
    for (std::size_t k = 0; k < z.size(); ++k) correction[k] = -z[k];
    for (std::size_t l = 0; l < stages_; ++l) {
      set_stage(l, y, change, z);
      whole_.evaluate(t + c_[l] * h_, stage_, slope_);
      for (std::size_t i = 0; i < size_; ++i) {
        update_[i] += h_ * tableau_.b[l] * slope_[i];
        for (std::size_t k = 0; k < stages_; ++k)
          correction[i * stages_ + k] += h_ * tableau_.a(k, l) * slope_[i];
      }
    }
    matrix_.solve(correction);
  };
  // One Jacobian serves all stages, so it is taken at the middle one.
  const auto renew = [&](std::span<const double> z) {
    set_stage(stages_ / 2, y, change, z);
    prepare(t + c_[stages_ / 2] * h_, stage_, h_);
  };
  solves_ += stages_;
  std::fill(z_.begin(), z_.end(), 0.0);
  for (std::size_t k = 0; k < start_.size(); ++k) start_[k] = y[k / stages_] + change[k / stages_];
  newton_.solve({std::cref(correct), std::cref(renew), start_}, z_);
  // The last stage, where it is the result, does not multiply round-off by the stiffness as the slopes do.
  const bool last_stage = tableau_.stiffly_accurate();
  for (std::size_t i = 0; i < size_; ++i) change[i] += last_stage ? z_[(i + 1) * stages_ - 1] : update_[i];
}

}  // namespace tabopt::ode
