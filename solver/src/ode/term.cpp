#include "ode/term.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <tabopt/tableau/error.hpp>

namespace tabopt::ode {

Term::Term(const OdeProblem& problem, Parts parts)
    : problem_(&problem),
      has_explicit_(problem.f_explicit && (parts == Parts::explicit_part || parts == Parts::both)),
      has_implicit_(problem.f_implicit && (parts == Parts::implicit_part || parts == Parts::both)),
      value_(problem.initial.size()),
      moved_(value_),
      moved_value_(value_) {}

void Term::evaluate(double t, std::span<const double> y, std::span<double> out) {
  std::fill(out.begin(), out.end(), 0.0);
  if (has_explicit_) problem_->f_explicit(t, y, out);
  if (!has_implicit_) return;
  std::fill(value_.begin(), value_.end(), 0.0);
  problem_->f_implicit(t, y, value_);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] += value_[i];
}

std::size_t Term::bandwidth() const {
  const std::size_t full = value_.size() - 1;
  return std::min(full, std::max(has_explicit_ ? problem_->explicit_bandwidth.value_or(full) : 0,
                                 has_implicit_ ? problem_->implicit_bandwidth.value_or(full) : 0));
}

void Term::differentiate(double t, std::span<const double> y, BandMatrix& jacobian) {
  jacobian.clear();
  if (has_explicit_) add_differences(problem_->f_explicit, t, y, jacobian);
  if (!has_implicit_) return;
  if (!problem_->implicit_jacobian) return add_differences(problem_->f_implicit, t, y, jacobian);
  const std::size_t n = y.size();
  full_jacobian_.assign(n * n, 0.0);
  problem_->implicit_jacobian(t, y, full_jacobian_);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = jacobian.first(i); j < jacobian.end(i); ++j) {
      jacobian(i, j) += full_jacobian_[i * n + j];
    }
  }
}

/// Columns whose bands do not meet share one evaluation (Curtis, Powell and Reid, 1974).
void Term::add_differences(const OdeFunction& f, double t, std::span<const double> y, BandMatrix& jacobian) {
  constexpr double relative_change = 1.5e-8;  // The root of the round-off balances it against truncation.
  constexpr double least_share = 1e-3;        // Of the state's size, for an entry that happens to be near 0.
  const double size = max_norm(y);
  const double least = size > 0 ? least_share * size : 1;
  const std::size_t n = y.size();
  const std::size_t spacing = std::min(n, 2 * jacobian.bandwidth() + 1);
  std::fill(value_.begin(), value_.end(), 0.0);
  f(t, y, value_);
  for (std::size_t group = 0; group < spacing; ++group) {
    moved_.assign(y.begin(), y.end());
    for (std::size_t j = group; j < n; j += spacing) {
      moved_[j] += relative_change * std::max(std::abs(y[j]), least);
    }
    std::fill(moved_value_.begin(), moved_value_.end(), 0.0);
    f(t, moved_, moved_value_);
    for (std::size_t j = group; j < n; j += spacing) {
      for (std::size_t i = jacobian.first(j); i < jacobian.end(j); ++i) {
        jacobian(i, j) += (moved_value_[i] - value_[i]) / (moved_[j] - y[j]);
      }
    }
  }
}

void check_problem(const OdeProblem& problem) {
  if (!problem.f_explicit && !problem.f_implicit)
    throw InputError("a problem needs f_explicit or f_implicit");
  if (problem.initial.empty() || std::isinf(max_norm(problem.initial))) {
    throw InputError("the initial value must hold at least one number, and only finite ones");
  }
  const double duration = problem.final_time - problem.start_time;
  if (!(duration > 0) || std::isinf(duration)) throw InputError("the final time must be after the start");
}

double max_norm(std::span<const double> x) {
  double largest = 0;
  for (const double value : x) {
    if (std::isnan(value)) return std::numeric_limits<double>::infinity();
    largest = std::max(largest, std::abs(value));
  }
  return largest;
}

}  // namespace tabopt::ode
