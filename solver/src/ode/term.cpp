#include "ode/term.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "kernel.hpp"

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
/// What differences leave of an entry, with room to spare.
constexpr double difference_error = 1e-6;

TABOPT_KERNEL double largest_magnitude(const double* x, std::size_t count) {
  double largest = 0;
  double zero = 0;  // Unless an entry is not finite.
#pragma omp simd reduction(max : largest) reduction(+ : zero)
  for (std::size_t i = 0; i < count; ++i) {
    largest = larger(largest, std::abs(x[i]));
    zero += 0 * x[i];
  }
  return zero == 0 ? largest : std::numeric_limits<double>::infinity();
}

}  // namespace

void require_finite(std::span<const double> values, std::string_view name, double t,
                    std::span<const double> y) {
  if (!std::isinf(max_norm(values))) return;
  const double bad = *std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
  const double size = max_norm(y);
  if (size > blown_up) throw StepFailure("the solution blew up");
  throw StepFailure(fmt::format("{} gave {} at t = {:.6g}, for a state of size {:.3g},", name,
                                std::isnan(bad) ? "NaN" : "infinity", t, size));
}

Term::Term(const OdeSystem& system, Parts parts)
    : system_(&system),
      problem_(&system.problem()),
      parts_(parts),
      has_explicit_(problem_->f_explicit && includes(parts, Parts::explicit_part)),
      has_implicit_(problem_->f_implicit && includes(parts, Parts::implicit_part)),
      has_linear_(problem_->linear.size() > 0 && includes(parts, Parts::implicit_part)) {}

void Term::evaluate(double t, std::span<const double> y, std::span<double> out) {
  evaluate_functions(has_explicit_, has_implicit_, t, y, out);
  if (!has_linear_) return;
  const SparseMatrix& linear = problem_->linear;
  for (std::size_t i = 0; i < out.size(); ++i) {
    double sum = 0;
    for (int k = linear.row_starts[i]; k < linear.row_starts[i + 1]; ++k)
      sum += linear.values[k] * y[linear.columns[k]];
    out[i] += sum;
  }
}

void Term::evaluate_functions(bool with_explicit, bool with_implicit, double t, std::span<const double> y,
                              std::span<double> out) {
  std::ranges::fill(out, 0.0);
  if (with_implicit) {
    problem_->f_implicit(t, y, out);
    require_finite(out, "f_implicit", t, y);
  }
  if (!with_explicit) return;
  if (with_implicit) part_.assign(out.size(), 0.0);
  const std::span<double> value = with_implicit ? part_ : out;
  problem_->f_explicit(t, y, value);
  require_finite(value, "f_explicit", t, y);
  for (std::size_t i = 0; with_implicit && i < out.size(); ++i) out[i] += part_[i];
}

void Term::evaluate_differenced(double t, std::span<const double> y, std::span<double> out) {
  evaluate_functions(plan_->differences_explicit, plan_->differences_implicit, t, y, out);
}

double Term::jacobian_cost() const {
  constexpr double value_and_noise = 2;
  constexpr double sparse_assembly = 10;
  double cost = value_and_noise;
  if (plan_->differences) cost += static_cast<double>(plan_->differences->groups.size());
  return cost + (sparse_jacobian_.size() > 0 ? sparse_assembly : 0);
}

void Term::differentiate(double t, std::span<const double> y, double step, Jacobian& jacobian) {
  if (plan_ == nullptr) plan_ = &system_->jacobian_plan(parts_);
  if (!jacobian.elimination) jacobian.elimination = plan_->elimination;
  if (has_implicit_ && problem_->sparse_jacobian) take_sparse_jacobian(t, y);
  if (!jacobian.elimination->pattern.covers(sparse_jacobian_)) {
    Pattern wider = jacobian.elimination->pattern;
    wider.include(sparse_jacobian_);
    jacobian.elimination = system_->elimination_of(std::move(wider));
  }
  const Pattern& pattern = jacobian.elimination->pattern;
  jacobian.values.assign(pattern.entries(), 0.0);
  if (plan_->differences) differences(*plan_->differences, t, y, step, jacobian);
  if (has_implicit_ && problem_->implicit_jacobian) add_dense_jacobian(t, y, jacobian);
  pattern.add(sparse_jacobian_, jacobian.values);
  if (has_linear_) pattern.add(problem_->linear, jacobian.values);
}

void Term::take_sparse_jacobian(double t, std::span<const double> y) {
  problem_->sparse_jacobian(t, y, sparse_jacobian_);
  try {
    check_matrix(sparse_jacobian_, y.size());
  } catch (const InputError& error) {
    throw InputError(fmt::format("the Jacobian at t = {:.6g}", t), error.what());
  }
  require_finite(sparse_jacobian_.values, "the Jacobian", t, y);
}

void Term::add_dense_jacobian(double t, std::span<const double> y, Jacobian& jacobian) {
  const std::size_t n = y.size();
  full_jacobian_.assign(n * n, 0.0);
  problem_->implicit_jacobian(t, y, full_jacobian_);
  require_finite(full_jacobian_, "the Jacobian", t, y);
  const Pattern& pattern = jacobian.elimination->pattern;
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t k = pattern.first(i); k < pattern.first(i + 1); ++k)
      jacobian.values[k] += full_jacobian_[i * n + pattern.column(k)];
  }
}

void Term::differences(const ColumnGroups& columns, double t, std::span<const double> y, double step,
                       Jacobian& jacobian) {
  if (least_scales_.empty()) {
    least_scales_.assign(y.size(), least_share * max_norm(y));
    value_ = moved_ = moved_value_ = State(y.size());
  }
  jacobian.relative_error = difference_error;
  evaluate_differenced(t, y, value_);
  measure_terms(t, y);
  for (int pass = 0; pass < most_difference_passes; ++pass) {
    take_differences(columns, t, y, jacobian);
    if (!adapt_scales(y, step, jacobian)) break;
  }
}

/// Terms that cancel, as in a Fourier transform, show only in the noise of the result. One sample may miss
/// that, so the earlier ones fade slowly.
void Term::measure_terms(double t, std::span<const double> y) {
  constexpr double fading = 0.25;
  term_sizes_.resize(y.size());
  for (std::size_t j = 0; j < y.size(); ++j) moved_[j] = y[j] + jitter(y[j], random_);
  evaluate_differenced(t, moved_, moved_value_);
  for (std::size_t i = 0; i < y.size(); ++i) {
    term_sizes_[i] = std::max(fading * term_sizes_[i], std::abs(moved_value_[i] - value_[i]) / last_digits);
  }
}

void Term::take_differences(const ColumnGroups& columns, double t, std::span<const double> y,
                            Jacobian& jacobian) {
  const Pattern& pattern = jacobian.elimination->pattern;
  for (const std::vector<int>& group : columns.groups) {
    moved_.assign(y.begin(), y.end());
    for (const int j : group)
      moved_[j] += relative_increment * std::max({std::abs(y[j]), least_scales_[j], least_scale});
    evaluate_differenced(t, moved_, moved_value_);
    for (const int j : group) {
      for (const int i : columns.by_columns.row(j))
        jacobian.values[pattern.find(i, j)] = (moved_value_[i] - value_[i]) / (moved_[j] - y[j]);
    }
  }
}

/// An increment must stand out from the round-off of the terms that drive its unknown, but no more: a trace
/// species must not be moved by a share of the largest one. The size that an equation gives its unknown is
/// that of an implicit Euler step in which none of its terms cancel. Returns whether the last differences
/// were off scale.
bool Term::adapt_scales(std::span<const double> y, double step, const Jacobian& jacobian) {
  const Pattern& pattern = jacobian.elimination->pattern;
  const double largest = std::max(max_norm(y), step * max_norm(value_));
  bool off_scale = false;
  for (std::size_t i = 0; i < y.size(); ++i) {
    double terms = std::abs(value_[i]) + term_sizes_[i];
    for (std::size_t k = pattern.first(i); k < pattern.first(i + 1); ++k)
      terms += std::abs(jacobian.values[k] * y[pattern.column(k)]);
    const double driven = step * terms / (1 + step * std::abs(jacobian.values[pattern.find(i, i)]));
    // Nothing tells the scale of an unknown that is 0 and stays so.
    const double wanted = least_share * (driven > 0 || y[i] != 0 ? std::min(driven, largest) : largest);
    const double own = std::max(std::abs(y[i]), least_scale);
    const double ratio = std::max(own, wanted) / std::max(own, std::exchange(least_scales_[i], wanted));
    off_scale = off_scale || ratio > scale_tolerance || ratio < 1 / scale_tolerance;
  }
  return off_scale;
}

double max_norm(std::span<const double> x) {
  return largest_magnitude(x.data(), x.size());
}

}  // namespace tabopt::ode
