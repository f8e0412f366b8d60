#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include <fmt/format.h>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/advection_model.hpp>

#include "run_support.hpp"

// The run advances 1 + (w - 1) / epsilon, which lies in [1, 2]. The equation is linear, so nothing changes
// but that the wave keeps all its digits at any epsilon, and that its tails never become subnormal.

namespace tabopt {
namespace {

using std::numbers::pi;

constexpr Extent scaled_bounds{1, 2};
constexpr double uncertified_lambda = 0.5;

double fraction_of(double x) {
  return x - std::floor(x);
}

/// The exact scaled solution.
class Wave {
 public:
  Wave(AdvectionCase problem, const AdvectionPlan& plan)
      : square_(problem == AdvectionCase::square),
        cells_(static_cast<double>(plan.cells)),
        frequency_(square_ ? 1 : 1 + plan.epsilon) {}

  [[nodiscard]] double average(double cell, double time) const {
    const double left = cell - cells_ * fraction_of(frequency_ * time);  // In cells, at time 0.
    if (!square_) {
      const double half_cell = pi / cells_;
      return 1.5 + 0.5 * std::sin(half_cell * (2 * left + 1)) * std::sin(half_cell) / half_cell;
    }
    double covered = 0;
    for (const double rise : {-0.75 * cells_, 0.25 * cells_}) {
      covered += std::clamp(rise + cells_ / 2 - left, 0.0, 1.0) - std::clamp(rise - left, 0.0, 1.0);
    }
    return 1 + covered;
  }

  [[nodiscard]] State averages(double time) const {
    State w = make_state(static_cast<std::size_t>(cells_));
    for (std::size_t j = 0; j < w.size(); ++j) w[j] = average(static_cast<double>(j), time);
    return w;
  }

  /// The greatest cell average less the least. They lie half a period apart.
  [[nodiscard]] double height(double time) const {
    const double crest = (square_ ? 0.5 : 0.25) + frequency_ * time;
    const auto average_at = [&](double phase) {
      return average(std::floor(cells_ * fraction_of(phase)), time);
    };
    return average_at(crest) - average_at(crest + 0.5);
  }

  /// The limiter's switch. Schmidtmann, Seibold and Torrilhon take sqrt(5/2) dx^2 max |w''| over the smooth
  /// parts; twice that covers every cell near an extremum in which the limiter would act.
  [[nodiscard]] double smooth_radius() const {
    return square_ ? 0 : std::sqrt(2.5) * std::pow(2 * pi / cells_, 2);
  }

 private:
  bool square_;
  double cells_;
  double frequency_;
};

AdvectionModel::Parameters parachute_space(const AdvectionOptions& options, const AdvectionPlan& plan) {
  const bool third = options.space == AdvectionSpace::third;
  return {.dx = plan.dx,
          .fast_speed = 1 / plan.epsilon,
          .reconstruction = third ? Reconstruction::limited : Reconstruction::upwind};
}

AdvectionModel::Parameters candidate_space(const AdvectionOptions& options, const AdvectionPlan& plan,
                                           const Wave& wave) {
  AdvectionModel::Parameters space = parachute_space(options, plan);
  if (options.space == AdvectionSpace::third && options.centre_candidate) {
    space.differences = Differences::centred;
  }
  space.smooth_radius =
      options.limit_candidate ? wave.smooth_radius() : std::numeric_limits<double>::infinity();
  return space;
}

/// The scaled state at the end, and what was seen on the way.
struct History {
  State w;
  Extent range;
  double excess_height = 0;
  double lost_height_sum = 0;
  std::optional<double> lost_height_max{};
};

History run(const AdvectionOptions& options, const Wave& wave, AdvectionSummary& summary) {
  const AdvectionPlan& plan = summary.plan;
  AdvectionModel candidate(candidate_space(options, plan, wave));
  AdvectionModel parachute(parachute_space(options, plan));
  std::vector<CascadeLevel> levels;
  if (options.method.mode != SolveMode::tvd) levels.push_back({plan.method.candidate, &candidate});
  if (options.method.mode != SolveMode::unlimited) levels.push_back({plan.method.parachute, &parachute});
  Cascade cascade(std::move(levels), plan.cells);
  // Round-off in the solves grows with mu, and so with 1 / epsilon.
  BoundsDetector detector(scaled_bounds, std::clamp(1e-14 / plan.epsilon, 1e-14, 1e-11));

  History history{wave.averages(0), {}};
  history.range = extent_of(history.w);
  const double first_height = history.range.width();
  const double dt = plan.lambda * plan.dx;
  RunLog log(summary, 0, options.final_time, options.on_step);
  while (log.running()) {
    const double remaining = options.final_time - summary.time;
    const double step = landing_step(dt, remaining);
    cascade.advance(history.w, step, detector);
    const Extent seen = detector.seen();
    if (!std::isfinite(seen.width())) {
      const auto bad =
          std::find_if(history.w.begin(), history.w.end(), [](double w) { return !(std::abs(w) < 1e307); });
      summary.failure = fmt::format("step {}, from time {:.6g}: w is not finite in cell {}",
                                    summary.steps + 1, summary.time, bad - history.w.begin());
      cascade.undo(history.w);
      break;
    }
    log.record_step(step == remaining ? options.final_time : static_cast<double>(summary.steps + 1) * dt);
    const double lost = wave.height(summary.time) - seen.width();
    history.range.include(seen);
    history.excess_height = std::max(history.excess_height, seen.width() - first_height);
    history.lost_height_sum += lost;
    history.lost_height_max = std::max(history.lost_height_max.value_or(lost), lost);
  }
  log.finish(cascade);
  return history;
}

}  // namespace

AdvectionPlan plan_advection(const AdvectionOptions& options) {
  const bool square = options.problem == AdvectionCase::square;
  AdvectionPlan plan;
  plan.epsilon = options.epsilon.value_or(square ? 1e-3 : 1);
  plan.cells = options.cells.value_or(square ? 4000 : 400);
  const auto cells = static_cast<double>(plan.cells);
  require_positive("epsilon", plan.epsilon);
  require_within("epsilon", plan.epsilon, 1e-15, 1e15);
  require_positive("the number of cells", cells);
  require_positive("lambda", options.lambda);
  require_within("the final time", options.final_time, 0, 1e15);

  plan.method = plan_method(options.method);
  const std::size_t states =
      std::max(Stepper::states_needed(plan.method.candidate), Stepper::states_needed(plan.method.parachute));
  require_memory(cells, static_cast<double>((states + 1) * sizeof(double)));

  const double courant_number = options.space == AdvectionSpace::third ? limited_courant_number : 1;
  if (plan.method.certified_lambda) plan.certified_lambda = courant_number * *plan.method.certified_lambda;
  const std::optional<Coefficient>& claimed = options.method.scheme.lambda;
  const double fallback = courant_number * (claimed ? claimed->to_double() : uncertified_lambda);
  plan.lambda = options.lambda.value_or(plan.certified_lambda.value_or(fallback));
  plan.dx = ((square ? 1 : 0) + 1 / plan.epsilon) / cells;
  require_feasible_steps(options.final_time, plan.lambda * plan.dx);
  return plan;
}

AdvectionSummary solve_advection(const AdvectionOptions& options) {
  AdvectionSummary summary;
  summary.plan = plan_advection(options);
  const AdvectionPlan& plan = summary.plan;
  const Wave wave(options.problem, plan);
  History history = run(options, wave, summary);

  const double epsilon = plan.epsilon;
  summary.w = std::move(history.w);
  summary.exact = wave.averages(summary.time);
  const ErrorNorms scaled = error_norms(summary.w, summary.exact, plan.dx);
  summary.errors = {epsilon * scaled.l1, epsilon * scaled.l2, epsilon * scaled.linf};
  const double length = plan.dx * static_cast<double>(plan.cells);
  summary.overshoot_error = summary.errors.l1 + length * epsilon * history.excess_height;
  summary.space_time_mean =
      epsilon * history.lost_height_sum / std::max(1.0, static_cast<double>(summary.steps));
  summary.space_time_max = epsilon * history.lost_height_max.value_or(0);

  const auto unscaled = [epsilon](double w) { return 1 + epsilon * (w - 1); };
  summary.range = {unscaled(history.range.min), unscaled(history.range.max)};
  summary.x.resize(plan.cells);
  for (std::size_t j = 0; j < plan.cells; ++j) {
    summary.x[j] = (static_cast<double>(j) + 0.5) * plan.dx;
    summary.w[j] = unscaled(summary.w[j]);
    summary.exact[j] = unscaled(summary.exact[j]);
  }
  return summary;
}

}  // namespace tabopt
