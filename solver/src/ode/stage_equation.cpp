#include "ode/stage_equation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace tabopt::ode {
namespace {

/// An old Jacobian that is far too large in one unknown makes small corrections there, which pass for
/// convergence.
constexpr std::size_t oldest_jacobian = 25;
/// In solves: about those of a step.
constexpr double costly_factorisation = 8;

}  // namespace

StageEquation::StageEquation(const OdeSystem& system, Parts parts, std::size_t gammas)
    : system_(&system),
      has_solver_(system.problem().solve && includes(parts, Parts::implicit_part)),
      term_(system, parts),
      beyond_solver_(system, parts == Parts::both ? Parts::explicit_part : Parts::none),
      kept_(std::max<std::size_t>(gammas, 1)) {
  const bool is_direct = has_solver_ ? beyond_solver_.is_linear() : term_.is_linear();
  if (!is_direct) newton_.emplace(system.size());
}

void StageEquation::begin_step(std::span<const double> y, std::span<const double> tolerances) {
  if (!newton_) return;
  guess_.assign(y.begin(), y.end());
  tolerances_ = tolerances;
  ++jacobian_age_;
  residual_.resize(has_solver_ || tolerances.empty() ? 0 : y.size());
}

void StageEquation::call_solver(double t, double gamma, std::span<const double> r,
                                std::span<double> y) const {
  std::ranges::copy(r, y.begin());
  system_->problem().solve(t, gamma, r, y);
  require_finite(y, "solve", t, r);
}

void StageEquation::solve(double t, double gamma, std::span<const double> r, std::span<double> y,
                          bool is_last) {
  if (newton_) {
    if (is_last || !has_factors_for(gamma)) newton_->forget_rate();
    iterate(t, gamma, r);
    slope_.resize(r.size());
    for (std::size_t i = 0; i < r.size(); ++i) slope_[i] = (guess_[i] - r[i]) / gamma;
    std::ranges::copy(guess_, y.begin());
  } else if (has_solver_) {
    call_solver(t, gamma, r, y);
  } else {
    if (!jacobian_.elimination) renew(t, gamma, r);
    std::ranges::copy(r, y.begin());
    const std::size_t before = factorisations_;
    factors_for(gamma).solve(y);
    if (factorisations_ > before && std::isinf(max_norm(y)) && !std::isinf(max_norm(r)))
      throw StepFailure(fmt::format("I - {:.6g} L is singular", gamma));
  }
}

void StageEquation::evaluate(double t, std::span<const double> y, double dt, std::span<double> out) {
  if (!has_solver_ || !system_->has_only_stage_solver()) return term_.evaluate(t, y, out);
  evaluate_by_solves(t, y, dt, out);
  if (beyond_solver_.is_linear()) return;
  beyond_solver_.evaluate(t, y, trial_);
  for (std::size_t i = 0; i < y.size(); ++i) out[i] += trial_[i];
}

/// If s is g(t, y), then the solve from y - gamma s returns y. Correcting s by what it misses multiplies the
/// error of a mode with the rate lambda by z / (z - 1), where z = gamma lambda. So the shortest gamma catches
/// the stiffest modes, and each longer one removes the round-off that the one before left in the slower
/// modes.
void StageEquation::evaluate_by_solves(double t, std::span<const double> y, double dt,
                                       std::span<double> out) {
  trial_.resize(y.size());
  right_side_.resize(y.size());
  std::ranges::fill(out, 0.0);
  for (const double share : {1e-12, 1e-9, 1e-6, 1e-3, 1.0}) {
    const double gamma = share * dt;
    for (std::size_t i = 0; i < y.size(); ++i) right_side_[i] = y[i] - gamma * out[i];
    call_solver(t, gamma, right_side_, trial_);
    ++evaluating_solves_;
    for (std::size_t i = 0; i < y.size(); ++i) out[i] = (trial_[i] - right_side_[i]) / gamma;
  }
}

/// Leaves the solution in `guess_`, which starts as the stage before. That, unlike r, lies on the slow
/// manifold of a stiff problem, so it is where the iteration starts again if an old Jacobian fails.
void StageEquation::iterate(double t, double gamma, std::span<const double> r) {
  const auto correct = [&](std::span<const double> y, std::span<double> correction) {
    if (has_solver_) {
      right_side_.resize(y.size());
      beyond_solver_.evaluate(t, y, right_side_);
      for (std::size_t i = 0; i < y.size(); ++i) right_side_[i] = r[i] + gamma * right_side_[i];
      call_solver(t, gamma, right_side_, correction);
      for (std::size_t i = 0; i < y.size(); ++i) correction[i] -= y[i];
      return;
    }
    term_.evaluate(t, y, correction);
    for (std::size_t i = 0; i < y.size(); ++i) correction[i] = r[i] - y[i] + gamma * correction[i];
    std::copy_n(correction.begin(), residual_.size(), residual_.begin());
    factors_for(gamma).solve(correction);
  };
  const auto renew_at = [&](std::span<const double> y) { renew(t, gamma, y); };
  const Newton::Equations equations{std::cref(correct), std::cref(renew_at), {}, residual_};
  Newton& newton = newton_.value();  // NOLINT(bugprone-unchecked-optional-access): the caller has checked.

  std::size_t began = newton.iterations();
  const std::size_t jacobians = jacobians_;
  if (renewal_pays(gamma) || !iterate_with_kept_jacobian(equations, gamma, r)) {
    began = newton.iterations();
    renew(t, gamma, guess_);
    trial_ = guess_;
    if (tolerances_.empty() || !newton.solve_within(equations, tolerances_, trial_)) {
      trial_ = guess_;
      newton.solve(equations, trial_, tolerances_.empty() ? Newton::Effort::full : Newton::Effort::brief);
    }
  }
  guess_.swap(trial_);
  const std::size_t taken = newton.iterations() - began;
  if (jacobians_ > jacobians || taken < fresh_iterations_) fresh_iterations_ = taken;
  excess_iterations_ += taken - fresh_iterations_;
}

bool StageEquation::iterate_with_kept_jacobian(const Newton::Equations& equations, double gamma,
                                               std::span<const double> r) {
  Newton& newton = newton_.value();  // NOLINT(bugprone-unchecked-optional-access): the caller has checked.
  trial_ = guess_;
  try {
    if (tolerances_.empty()) return newton.solve(equations, trial_, Newton::Effort::with_old_jacobian);
    for (std::size_t i = 0; i < slope_.size(); ++i) trial_[i] = r[i] + gamma * slope_[i];
    return newton.solve_within(equations, tolerances_, trial_);
  } catch (const StepFailure&) {
    return false;
  }
}

/// A new Jacobian is taken once the old one has cost as many further iterations as the new one will.
bool StageEquation::renewal_pays(double gamma) const {
  if (has_solver_) return false;
  if (!jacobian_.elimination) return true;
  if (term_.has_constant_jacobian()) return false;
  const double factors_lost =
      has_factors_for(gamma) ? jacobian_.elimination->cost() * static_cast<double>(kept_.size()) : 0;
  const double cost = term_.jacobian_cost() + factors_lost;
  return static_cast<double>(excess_iterations_) >= cost ||
         (jacobian_age_ > oldest_jacobian && static_cast<double>(jacobian_age_) > cost);
}

void StageEquation::renew(double t, double gamma, std::span<const double> y) {
  if (has_solver_ || (jacobian_.elimination && term_.has_constant_jacobian())) return;
  for (KeptFactors& kept : kept_) kept.gamma = 0;
  // If the new Jacobian fails, none is left.
  Jacobian renewed = std::exchange(jacobian_, {});
  const std::shared_ptr<const Elimination> before = renewed.elimination;
  term_.differentiate(t, y, std::abs(gamma), renewed);
  if (renewed.elimination != before || !before) {
    for (KeptFactors& kept : kept_) kept.factors.reset();
  }
  jacobian_ = std::move(renewed);
  jacobians_ += term_.is_linear() ? 0 : 1;
  jacobian_age_ = excess_iterations_ = 0;
  if (newton_) newton_->forget_rate();
}

bool StageEquation::has_factors_for(double gamma) const {
  return std::ranges::find(kept_, gamma, &KeptFactors::gamma) != kept_.end();
}

Factors& StageEquation::factors_for(double gamma) {
  const auto known = std::ranges::find(kept_, gamma, &KeptFactors::gamma);
  if (known != kept_.end()) return *known->factors;
  KeptFactors& kept = kept_[oldest_];
  oldest_ = (oldest_ + 1) % kept_.size();
  if (!kept.factors) kept.factors = make_factors(*jacobian_.elimination);
  kept.factors->factorise(jacobian_, gamma);
  kept.gamma = gamma;
  ++factorisations_;
  return *kept.factors;
}

/// The user's solver is taken to have factors too.
bool StageEquation::has_costly_factors() const {
  return has_solver_ || (jacobian_.elimination && jacobian_.elimination->cost() >= costly_factorisation);
}

void StageEquation::count_work(OdeSummary& summary) const {
  summary.newton_iterations += newton_ ? newton_->iterations() : 0;
  summary.jacobians += jacobians_;
  summary.factorisations += factorisations_;
  summary.implicit_solves += evaluating_solves_;
}

}  // namespace tabopt::ode
