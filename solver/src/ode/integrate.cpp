#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include <fmt/format.h>

#include <tabopt/solver/ode.hpp>
#include <tabopt/solver/stepper.hpp>
#include <tabopt/tableau/error.hpp>

#include "ode/integration.hpp"
#include "ode/ode_step.hpp"
#include "ode/step_output.hpp"
#include "run_support.hpp"

namespace tabopt {
namespace ode {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Gustafsson's PI control (Hairer and Wanner, Solving ODEs II, IV.2), with the usual safeguards.
class StepControl {
 public:
  explicit StepControl(int estimate_order) : exponent_(1.0 / estimate_order) {}

  /// The factor on the step after one whose error, over the tolerance, was `error`. If it is to `hold`, the
  /// factor is 1 unless a change gains much.
  double factor(double error, bool hold) {
    const bool follows_rejection = rejected_;
    rejected_ = error > 1;
    if (rejected_) return std::max(least_factor, safety * std::pow(error, -exponent_));
    error = std::max(error, least_error);
    double wanted = safety * std::pow(error, -0.7 * exponent_) * std::pow(previous_, 0.4 * exponent_);
    if (hold) {
      // Straight to the step at which the PI control would settle.
      wanted = std::pow(safety, 1 / (0.7 - 0.4)) * std::pow(error, -exponent_);
      if (wanted > least_held && wanted < greatest_held) wanted = 1;
    }
    previous_ = error;
    return std::clamp(wanted, least_factor, follows_rejection ? 1 : greatest_factor);
  }

 private:
  static constexpr double safety = 0.9;
  static constexpr double least_factor = 0.2;
  static constexpr double greatest_factor = 5;
  /// Within these a change is not worth new factors. At the first, the error is near the tolerance.
  static constexpr double least_held = 0.75;
  static constexpr double greatest_held = 1.5;
  /// An estimate that happens to vanish must not stall the next.
  static constexpr double least_error = 1e-6;

  double exponent_;
  double previous_ = 1;
  bool rejected_ = false;
};

class Integration {
 public:
  Integration(const OdeMethod& method, const OdeSystem& system, const Stretch& stretch,
              const OdeStepping& stepping, const ProgressHandler& progress)
      : stretch_(&stretch),
        stepping_(&stepping),
        size_(system.size()),
        method_(&method),
        step_(method, system, stepping.steps || method.result_row ? 1 : 2),
        w_(stretch.initial.begin(), stretch.initial.end()),
        log_(summary_, stretch.start_time, stretch.final_time, progress) {
    w_.resize(size_ + OdeModel::clocks);
    if (!stepping.output_times.empty()) output_.emplace(method, system, stepping.output_times);
    for (const double time : stepping.output_times) {
      if (time == stretch.start_time)
        summary_.outputs.emplace_back(stretch.initial.begin(), stretch.initial.end());
    }
    remember(stretch.start_time);
  }

  OdeSummary run() {
    const auto began = std::chrono::steady_clock::now();
    if (stepping_->steps) {
      take_equal_steps(*stepping_->steps);
    } else {
      take_adaptive_steps();
    }
    summary_.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    summary_.levels = {summary_.steps};
    step_.count_work(summary_);
    if (output_) output_->count_work(summary_);
    summary_.y.assign(w_.begin(), w_.begin() + size_);
    return std::move(summary_);
  }

 private:
  void advance(double time, double dt, State& w) { step_.advance(time, dt, tolerances_, w); }

  /// Leaves the result of a step in `next_`, and returns its error over the tolerance. Throws StepFailure.
  double attempt(double dt) {
    const double time = summary_.time;
    tolerances_.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) tolerances_[i] = tolerance(i, std::abs(w_[i]));
    rival_ = w_;
    advance(time, dt, rival_);
    if (method_->result_row) {
      next_ = step_.row(*method_->result_row);
    } else {
      next_ = w_;
      advance(time, dt / 2, next_);
      advance(time + dt / 2, dt / 2, next_);
    }
    return scaled_error(next_, rival_);
  }

  /// Takes `next_`, which a step of dt gave, as the state at `time`.
  void accept(double dt, double time) {
    const double size = max_norm(std::span(next_).first(size_));
    if (size > stretch_->bound) {
      return fail(std::isinf(size) ? "the solution blew up"
                                   : fmt::format("the solution blew up, to {:.3g},", size));
    }
    try {
      if (output_) output_->add(summary_.time, dt, time, w_, next_, tolerances_, summary_.outputs);
    } catch (const StepFailure& failure) {
      return fail(fmt::format("{} for an output time", failure.what()));
    }
    w_.swap(next_);
    remember(time);
    log_.record_step(time);
  }

  void remember(double time) {
    if (!stepping_->keep_history) return;
    summary_.times.push_back(time);
    summary_.states.emplace_back(w_.begin(), w_.begin() + size_);
  }

  void fail(const std::string& cause) {
    summary_.failure =
        fmt::format("{} in step {}, from time {:.6g}", cause, summary_.steps + 1, summary_.time);
  }

  void take_equal_steps(std::size_t steps) {
    const double dt = (stretch_->final_time - stretch_->start_time) / steps;
    for (std::size_t step = 1; step <= steps && !summary_.failure; ++step) {
      next_ = w_;
      try {
        advance(summary_.time, dt, next_);
      } catch (const StepFailure& failure) {
        return fail(failure.what());
      }
      accept(dt, step == steps ? stretch_->final_time : stretch_->start_time + step * dt);
    }
  }

  /// For unknown i, where it has this magnitude.
  [[nodiscard]] double tolerance(std::size_t i, double magnitude) const {
    const double relative = stepping_->relative_tolerance;
    const std::vector<double>& each = stepping_->absolute_tolerances;
    return (each.empty() ? stepping_->absolute_tolerance.value_or(relative) : each[i]) + relative * magnitude;
  }

  [[nodiscard]] double scaled_error(const State& next, const State& embedded) const {
    // Without this cap, a step that blows up would widen its own tolerance as much, and could pass.
    const double trusted = 2 * max_norm(std::span(w_).first(size_));
    double sum = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const double magnitude = std::max(std::abs(w_[i]), std::min(std::abs(next[i]), trusted));
      sum += std::pow((next[i] - embedded[i]) / tolerance(i, magnitude), 2);
    }
    return std::isnan(sum) ? infinity : std::sqrt(sum / size_);
  }

  void take_adaptive_steps() {
    // A guess that is too long costs a rejection or two, and one that is too short a few steps.
    constexpr double first_share = 0.1;
    constexpr double least_relative_step = 16 * std::numeric_limits<double>::epsilon();
    const double end = stretch_->final_time;
    const double duration = end - stretch_->start_time;
    double dt =
        first_share * duration * std::pow(stepping_->relative_tolerance, 1.0 / method_->estimate_order);
    StepControl control(method_->estimate_order);
    while (log_.running()) {
      if (summary_.steps + summary_.rejected_steps >= stepping_->max_steps) {
        return fail(fmt::format("the limit of {} attempts was reached", stepping_->max_steps));
      }
      const double remaining = end - summary_.time;
      dt = landing_step(dt, remaining);
      double error = infinity;
      std::string obstacle = "no step size met the tolerance";
      try {
        error = attempt(dt);
      } catch (const StepFailure& failure) {
        obstacle = fmt::format("{} at any step size", failure.what());
      }
      if (error <= 1) {
        accept(dt, dt == remaining ? end : summary_.time + dt);
      } else if (dt <=
                 least_relative_step * std::max(std::abs(summary_.time), least_relative_step * duration)) {
        return fail(obstacle);
      } else {
        ++summary_.rejected_steps;
      }
      dt *= control.factor(error, step_.has_costly_factors());
    }
  }

  const Stretch* stretch_;
  const OdeStepping* stepping_;
  std::size_t size_;
  const OdeMethod* method_;
  OdeStep step_;
  std::optional<StepOutput> output_;
  State w_, next_, rival_;
  State tolerances_;  ///< At the start of an adaptive step.
  OdeSummary summary_;
  RunLog log_;
};

}  // namespace

OdeSummary run_method(const OdeMethod& method, const OdeSystem& system, const Stretch& stretch,
                      const OdeStepping& stepping, const ProgressHandler& progress) {
  return Integration(method, system, stretch, stepping, progress).run();
}

}  // namespace ode

void check_stepping(const Scheme& scheme, const OdeStepping& stepping) {
  if (stepping.steps) {
    require_within("the number of steps", static_cast<double>(*stepping.steps), 1, 1e9);
    if (stepping.keep_history) {
      require_within("the number of steps whose states are kept", static_cast<double>(*stepping.steps), 1,
                     1e6);
    }
  } else {
    require_within("the relative tolerance", stepping.relative_tolerance, 1e-14, 1);
    require_positive("the absolute tolerance", stepping.absolute_tolerance);
    for (const double tolerance : stepping.absolute_tolerances)
      require_positive("each absolute tolerance", tolerance);
    if (stepping.absolute_tolerance && !stepping.absolute_tolerances.empty()) {
      throw InputError("give one absolute tolerance or one for each unknown, not both");
    }
  }
  ode::plan_ode_method(scheme, !stepping.steps);
}

OdeSummary integrate(const Scheme& scheme, const OdeProblem& problem, const OdeStepping& stepping,
                     const ProgressHandler& progress) {
  const ode::OdeSystem system(problem);
  check_stepping(scheme, stepping);
  if (const std::size_t given = stepping.absolute_tolerances.size();
      given != 0 && given != problem.initial.size()) {
    throw InputError(
        fmt::format("there are {} absolute tolerances for {} unknowns", given, problem.initial.size()));
  }
  double earliest = problem.start_time;
  for (const double time : stepping.output_times) {
    if (!(time >= earliest && time <= problem.final_time)) {
      throw InputError(fmt::format("the output times must rise from {} to {} at most, and {} does not",
                                   problem.start_time, problem.final_time, time));
    }
    earliest = time;
  }
  ode::OdeMethod method = ode::plan_ode_method(scheme, !stepping.steps);
  if (!stepping.output_times.empty()) method.order = ode::apparent_order(rounded_tableaux(scheme));
  return ode::run_method(method, system,
                         {problem.initial, problem.start_time, problem.final_time, problem.bound}, stepping,
                         progress);
}

}  // namespace tabopt
