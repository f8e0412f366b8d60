#include "ode/coupled_step.hpp"

#include <algorithm>
#include <utility>

#include <tabopt/tableau/error.hpp>

namespace tabopt::ode {

CoupledStep::CoupledStep(const OdeSystem& system, Tableau<double> tableau, Parts differentiated)
    : system_(&system),
      tableau_(std::move(tableau)),
      c_(row_sums(tableau_.a)),
      stages_(c_.size()),
      size_(system.size()),
      whole_(system, Parts::both),
      differentiated_(system, differentiated),
      z_(size_ * stages_),
      start_(z_),
      stage_(size_),
      slope_(size_),
      update_(size_),
      newton_(z_.size()) {
  if (system.has_only_stage_solver())
    throw InputError("a fully implicit method needs f_implicit or a linear term, and cannot use solve alone");
}

void CoupledStep::prepare(double t, std::span<const double> y, double h) {
  const bool is_current = factors_ && differentiated_.has_constant_jacobian();
  if (is_current && h == h_) return;
  h_ = h;
  if (!is_current) {
    differentiated_.differentiate(t, y, h, jacobian_);
    jacobians_ += differentiated_.is_linear() ? 0 : 1;
    const Pattern& pattern = jacobian_.elimination->pattern;
    // A pattern can only grow.
    if (all_stages_.values.size() != pattern.entries() * stages_ * stages_) {
      all_stages_.elimination = system_->elimination_of(pattern.in_blocks(stages_));
      factors_ = make_factors(*all_stages_.elimination);
    }
    all_stages_.values.clear();
    for (std::size_t row = 0; row < z_.size(); ++row) {
      for (std::size_t k = pattern.first(row / stages_); k < pattern.first(row / stages_ + 1); ++k) {
        for (const double a : tableau_.a.row(row % stages_))
          all_stages_.values.push_back(a * jacobian_.values[k]);
      }
    }
  }
  factors_->factorise(all_stages_, h);
  ++factorisations_;
}

void CoupledStep::count_work(OdeSummary& summary) const {
  summary.implicit_solves += solves_;
  summary.newton_iterations += stages_ * newton_.iterations();
  summary.jacobians += jacobians_;
  summary.factorisations += factorisations_;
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
    factors_->solve(correction);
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
