#include "ode/term.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

namespace tabopt::ode {
namespace {

/// Of an unknown's scale. The root of the round-off balances it against truncation.
constexpr double relative_increment = 1.5e-8;
/// An unknown that happens to be near 0 is moved as if it had this share of the size that its equation gives
/// it.
constexpr double least_share = 1e-3;
/// Below this an increment would be subnormal.
constexpr double least_scale = 1e-290;
/// The differences are taken again, a few times at most, while some scale was off by more than this factor.
constexpr double scale_tolerance = 1e3;
constexpr int most_difference_passes = 4;
/// Beyond this size the square of an unknown overflows, so the function is not to blame.
constexpr double blown_up = 1e100;

void require_finite(std::span<const double> values, std::string_view name, double t,
                    std::span<const double> y) {
  const auto bad = std::find_if(values.begin(), values.end(), [](double x) { return !std::isfinite(x); });
  if (bad == values.end()) return;
  const double size = max_norm(y);
  if (size > blown_up) throw StepFailure("the solution blew up");
  throw StepFailure(fmt::format("{} gave {} at t = {:.6g}, for a state of size {:.3g},", name,
                                std::isnan(*bad) ? "NaN" : "infinity", t, size));
}

}  // namespace

Term::Term(const OdeProblem& problem, Parts parts)
    : problem_(&problem),
      has_explicit_(problem.f_explicit && (parts == Parts::explicit_part || parts == Parts::both)),
      has_implicit_(problem.f_implicit && (parts == Parts::implicit_part || parts == Parts::both)),
      has_linear_(problem.linear.size() > 0 && (parts == Parts::implicit_part || parts == Parts::both)),
      part_(problem.initial.size()),
      value_(part_),
      moved_(part_),
      moved_value_(part_) {}

void Term::evaluate(double t, std::span<const double> y, std::span<double> out) {
  evaluate_parts(has_implicit_, t, y, out);
  const SparseMatrix& l = problem_->linear;
  for (std::size_t i = 0; has_linear_ && i < l.size(); ++i) {
    for (int k = l.row_starts[i]; k < l.row_starts[i + 1]; ++k) out[i] += l.values[k] * y[l.columns[k]];
  }
}

void Term::evaluate_parts(bool with_implicit, double t, std::span<const double> y, std::span<double> out) {
  std::fill(out.begin(), out.end(), 0.0);
  if (has_explicit_) {
    problem_->f_explicit(t, y, out);
    require_finite(out, "f_explicit", t, y);
  }
  if (!with_implicit) return;
  std::fill(part_.begin(), part_.end(), 0.0);
  problem_->f_implicit(t, y, part_);
  require_finite(part_, "f_implicit", t, y);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] += part_[i];
}

std::size_t Term::bandwidth() const {
  const std::size_t full = value_.size() - 1;
  std::size_t band = 0;
  const SparseMatrix& l = problem_->linear;
  for (int i = 0; has_linear_ && i < static_cast<int>(l.size()); ++i) {
    for (int k = l.row_starts[i]; k < l.row_starts[i + 1]; ++k)
      band = std::max<std::size_t>(band, std::abs(l.columns[k] - i));
  }
  return std::min(full, std::max({band, has_explicit_ ? problem_->explicit_bandwidth.value_or(full) : 0,
                                  has_implicit_ ? problem_->implicit_bandwidth.value_or(full) : 0}));
}

void Term::differentiate(double t, std::span<const double> y, double step, BandMatrix& jacobian) {
  const bool is_given = has_implicit_ && problem_->implicit_jacobian;
  if (has_explicit_ || (has_implicit_ && !is_given)) {
    if (least_scales_.empty()) least_scales_.assign(y.size(), least_share * max_norm(y));
    evaluate_parts(has_implicit_ && !is_given, t, y, value_);
    measure_terms(t, y);
    for (int pass = 0; pass < most_difference_passes; ++pass) {
      take_differences(t, y, jacobian);
      if (!adapt_scales(y, step, jacobian)) break;
    }
  } else {
    jacobian.clear();
  }
  if (is_given) add_given_jacobian(t, y, jacobian);
  const SparseMatrix& l = problem_->linear;
  for (std::size_t i = 0; has_linear_ && i < l.size(); ++i) {
    for (int k = l.row_starts[i]; k < l.row_starts[i + 1]; ++k) jacobian(i, l.columns[k]) += l.values[k];
  }
}

void Term::add_given_jacobian(double t, std::span<const double> y, BandMatrix& jacobian) {
  const std::size_t n = y.size();
  full_jacobian_.assign(n * n, 0.0);
  problem_->implicit_jacobian(t, y, full_jacobian_);
  require_finite(full_jacobian_, "the Jacobian", t, y);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = jacobian.first(i); j < jacobian.end(i); ++j) {
      jacobian(i, j) += full_jacobian_[i * n + j];
    }
  }
}

/// Terms that cancel, as in a Fourier transform, show only in the noise of the result. One sample may miss
/// that, so the earlier ones fade slowly.
void Term::measure_terms(double t, std::span<const double> y) {
  constexpr double fading = 0.25;
  term_sizes_.resize(y.size());
  for (std::size_t j = 0; j < y.size(); ++j) moved_[j] = y[j] + jitter(y[j], random_);
  evaluate_parts(has_implicit_ && !problem_->implicit_jacobian, t, moved_, moved_value_);
  for (std::size_t i = 0; i < y.size(); ++i) {
    term_sizes_[i] = std::max(fading * term_sizes_[i], std::abs(moved_value_[i] - value_[i]) / last_digits);
  }
}

/// Columns whose bands do not meet share one evaluation (Curtis, Powell and Reid, 1974).
void Term::take_differences(double t, std::span<const double> y, BandMatrix& jacobian) {
  const std::size_t n = y.size();
  const std::size_t spacing = std::min(n, 2 * jacobian.bandwidth() + 1);
  jacobian.clear();
  for (std::size_t group = 0; group < spacing; ++group) {
    moved_.assign(y.begin(), y.end());
    for (std::size_t j = group; j < n; j += spacing) {
      moved_[j] += relative_increment * std::max({std::abs(y[j]), least_scales_[j], least_scale});
    }
    evaluate_parts(has_implicit_ && !problem_->implicit_jacobian, t, moved_, moved_value_);
    for (std::size_t j = group; j < n; j += spacing) {
      for (std::size_t i = jacobian.first(j); i < jacobian.end(j); ++i) {
        jacobian(i, j) = (moved_value_[i] - value_[i]) / (moved_[j] - y[j]);
      }
    }
  }
}

/// An increment must stand out from the round-off of the terms that drive its unknown, but no more: a trace
/// species must not be moved by a share of the largest one. The size that an equation gives its unknown is
/// that of an implicit Euler step in which none of its terms cancel. Returns whether the last differences
/// were off scale.
bool Term::adapt_scales(std::span<const double> y, double step, const BandMatrix& jacobian) {
  const double largest = std::max(max_norm(y), step * max_norm(value_));
  bool off_scale = false;
  for (std::size_t i = 0; i < y.size(); ++i) {
    double terms = std::abs(value_[i]) + term_sizes_[i];
    for (std::size_t j = jacobian.first(i); j < jacobian.end(i); ++j)
      terms += std::abs(jacobian(i, j) * y[j]);
    const double driven = step * terms / (1 + step * std::abs(jacobian(i, i)));
    // Nothing tells the scale of an unknown that is 0 and stays so.
    const double wanted = least_share * (driven > 0 || y[i] != 0 ? std::min(driven, largest) : largest);
    const double own = std::max(std::abs(y[i]), least_scale);
    const double ratio = std::max(own, wanted) / std::max(own, std::exchange(least_scales_[i], wanted));
    off_scale = off_scale || ratio > scale_tolerance || ratio < 1 / scale_tolerance;
  }
  return off_scale;
}

void check_problem(const OdeProblem& problem) {
  if (!problem.f_explicit && !problem.f_implicit && problem.linear.size() == 0)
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
