#include "ode/coupled_step.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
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
      correction_(z_),
      stage_(size_),
      slope_(size_),
      update_(size_) {}

void CoupledStep::prepare(double t, std::span<const double> y, double h) {
  h_ = h;
  differentiated_.differentiate(t, y, jacobian_);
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

bool CoupledStep::advance(double t, std::span<const double> y, std::span<double> change) {
  constexpr int most_iterations = 40;
  // Corrections, relative to the state: one that is negligible, and the most at which the iteration may
  // stall.
  constexpr double negligible = 3e-17;
  constexpr double stalled = 1e-14;
  solves_ += stages_;
  std::fill(z_.begin(), z_.end(), 0.0);
  double previous = std::numeric_limits<double>::infinity();
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    iterations_ += stages_;
    std::fill(update_.begin(), update_.end(), 0.0);
    for (std::size_t k = 0; k < z_.size(); ++k) correction_[k] = -z_[k];
    for (std::size_t l = 0; l < stages_; ++l) {
      for (std::size_t i = 0; i < size_; ++i) stage_[i] = y[i] + (change[i] + z_[i * stages_ + l]);
      whole_.evaluate(t + c_[l] * h_, stage_, slope_);
      for (std::size_t i = 0; i < size_; ++i) {
        update_[i] += h_ * tableau_.b[l] * slope_[i];
        for (std::size_t k = 0; k < stages_; ++k)
          correction_[i * stages_ + k] += h_ * tableau_.a(k, l) * slope_[i];
      }
    }
    matrix_.solve(correction_);
    for (std::size_t k = 0; k < z_.size(); ++k) z_[k] += correction_[k];
    const double size = max_norm(correction_);
    const double scale = max_norm(y) + max_norm(z_);
    if (std::isinf(size)) break;
    if (size <= negligible * scale || (size <= stalled * scale && size >= previous / 2)) {
      // The last stage, where it is the result, does not multiply round-off by the stiffness as the slopes
      // do.
      const bool last_stage = tableau_.stiffly_accurate();
      for (std::size_t i = 0; i < size_; ++i)
        change[i] += last_stage ? z_[(i + 1) * stages_ - 1] : update_[i];
      return true;
    }
    previous = size;
  }
  return false;
}

}  // namespace tabopt::ode
