#include "ode/ode_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tabopt::ode {
namespace {

/// Of a step: how far rounded coefficients may put its last stage from its end.
constexpr double rounded_abscissa = 1e-6;

}  // namespace

OdeModel::OdeModel(const OdeMethod& method, const OdeSystem& system, std::size_t step_sizes)
    : method_(&method),
      size_(system.size()),
      explicit_term_(system, method.explicit_parts),
      stages_(system, method.coupled ? Parts::none : method.implicit_parts, step_sizes * method.diagonals) {}

void OdeModel::begin_step(double time, double dt, std::span<const double> tolerances, State& w) {
  knows_first_slope_ = end_time_ && std::abs(*end_time_ - time) <= rounded_abscissa * dt_;
  end_time_.reset();
  step_start_ = time;
  dt_ = dt;
  solves_in_step_ = 0;
  w[size_] = w[size_ + 1] = 0;
  stages_.begin_step(std::span(w).first(size_), tolerances);
}

bool OdeModel::is_step_end(double clock) const {
  return std::abs(clock - dt_) <= rounded_abscissa * dt_;
}

void OdeModel::explicit_term(std::span<const double> w, std::span<double> out) {
  const std::span<const double> y = w.first(size_);
  const double time = step_start_ + w[size_];
  const auto holds = [&](const Evaluation& known) {
    constexpr double rounded_weights = 1e-14;
    return std::abs(known.time - time) <= rounded_weights * std::abs(time) &&
           std::equal(y.begin(), y.end(), known.argument.begin(), known.argument.end());
  };
  const bool is_first = w[size_] == 0;
  if (is_first && !holds(first_) && holds(latest_)) std::swap(first_, latest_);
  Evaluation& kept = is_first ? first_ : latest_;
  if (holds(kept)) {
    std::ranges::copy(kept.value, out.begin());
  } else {
    ++explicit_evaluations_;
    explicit_term_.evaluate(time, y, out.first(size_));
    if (is_first || is_step_end(w[size_])) {
      kept.time = time;
      kept.argument.assign(y.begin(), y.end());
      kept.value.assign(out.begin(), out.begin() + size_);
    }
  }
  out[size_] = 1;
  out[size_ + 1] = 0;
}

void OdeModel::implicit_term(std::span<const double> w, std::span<double> out) {
  if (std::exchange(knows_first_slope_, false) && w[size_] == 0 && w[size_ + 1] == 0) {
    std::ranges::copy(end_slope_, out.begin());
  } else {
    stages_.evaluate(step_start_ + w[size_ + 1], w.first(size_), dt_, out.first(size_));
  }
  out[size_] = 0;
  out[size_ + 1] = 1;
}

void OdeModel::solve(double t, std::span<const double> r, std::span<double> w) {
  knows_first_slope_ = false;
  end_time_.reset();
  w[size_] = r[size_];
  w[size_ + 1] = r[size_ + 1] + t;
  const double time = step_start_ + w[size_ + 1];
  stages_.solve(time, t, r.first(size_), w.first(size_), ++solves_in_step_ == method_->solves);
  if (!method_->ends_in_solve || method_->form.implicit_first_stage || !is_step_end(w[size_ + 1])) return;
  end_time_ = time;
  end_slope_.resize(size_);
  for (std::size_t i = 0; i < size_; ++i) end_slope_[i] = (w[i] - r[i]) / t;
}

void OdeModel::count_work(OdeSummary& summary) const {
  if (method_->explicit_parts != Parts::none) summary.explicit_evaluations += explicit_evaluations_;
  stages_.count_work(summary);
}

}  // namespace tabopt::ode
