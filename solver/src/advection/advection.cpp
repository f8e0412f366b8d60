#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include <fmt/format.h>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/advection_model.hpp>
#include <tabopt/solver/repair.hpp>

#include "cases.hpp"
#include "run_support.hpp"

// The run advances the wave scaled to [1, 2]. The equation is linear, so nothing changes
// but that the wave keeps all its digits at any epsilon, and that its tails never become subnormal.

namespace tabopt::advection {
namespace {

constexpr Extent scaled_bounds{1, 2};
constexpr double uncertified_lambda = 0.5;

double fraction_of(double x) {
  return x - std::floor(x);
}

/// The exact scaled solution.
class Wave {
 public:
  Wave(const Case& definition, const AdvectionPlan& plan)
      : case_(&definition),
        cells_(static_cast<double>(plan.cells)),
        frequency_(definition.unit_period ? 1 : 1 + plan.epsilon) {}

  [[nodiscard]] double average(double cell, double time) const {
    return 1 + case_->average(cell - cells_ * fraction_of(frequency_ * time), cells_);
  }

  [[nodiscard]] State averages(double time) const {
    State w = make_state(static_cast<std::size_t>(cells_));
    for (std::size_t j = 0; j < w.size(); ++j) w[j] = average(static_cast<double>(j), time);
    return w;
  }

  /// The greatest cell average less the least, if the case knows where they are.
  [[nodiscard]] std::optional<double> height(double time) const {
    if (!case_->crest_and_trough) return std::nullopt;
    const auto [crest, trough] = *case_->crest_and_trough;
    const auto average_at = [&](double place) {
      return average(std::floor(cells_ * fraction_of(place + frequency_ * time)), time);
    };
    return average_at(crest) - average_at(trough);
  }

  [[nodiscard]] double variation() const { return case_->variation; }

  /// The limiter's switch. Schmidtmann, Seibold and Torrilhon take sqrt(5/2) dx^2 max |w''| over the smooth
  /// parts; twice that covers every cell near an extremum in which the limiter would act.
  [[nodiscard]] double smooth_radius() const {
    return 2 * std::sqrt(2.5) * case_->curvature / (cells_ * cells_);
  }

 private:
  const Case* case_;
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

double overshoot_of(const Extent& range) {
  return std::max(scaled_bounds.min - range.min, range.max - scaled_bounds.max);
}

/// How far round-off can take the scaled state outside its bounds. That in the solves grows with mu, and so
/// with 1 / epsilon.
double slack_for(const AdvectionPlan& plan) {
  return std::clamp(1e-14 / plan.epsilon, 1e-14, 1e-11);
}

/// Names the first cell that is not finite, or else the one furthest out.
std::string describe_blow_up(const State& w, const Extent& range) {
  if (!std::isfinite(range.width())) {
    const auto bad =
        std::find_if(w.begin(), w.end(), [](double value) { return !(std::abs(value) < 1e307); });
    return fmt::format("w is not finite in cell {}", bad - w.begin());
  }
  const bool above = range.max - scaled_bounds.max == overshoot_of(range);
  return fmt::format("w has blown up: in cell {} it is out of bounds by {:.3g} times the wave's height",
                     std::find(w.begin(), w.end(), above ? range.max : range.min) - w.begin(),
                     overshoot_of(range));
}

template <class ScalarDetector>
History run(const AdvectionOptions& options, const Wave& wave, ScalarDetector&& detector,
            AdvectionSummary& summary) {
  const AdvectionPlan& plan = summary.plan;
  const AdvectionModel::Parameters top = candidate_space(options, plan, wave);
  const AdvectionModel::Parameters bottom = parachute_space(options, plan);
  AdvectionModel candidate(top);
  AdvectionModel parachute(bottom);
  std::vector<CascadeLevel> levels;
  if (options.method.mode != SolveMode::tvd) levels.push_back({plan.method.candidate, &candidate});
  if (options.method.mode != SolveMode::unlimited) {
    // The certificate holds for the parachute's own differences in space, so stages made with others are of
    // no use.
    levels.push_back(
        {plan.method.parachute, top == bottom ? &candidate : &parachute, options.method.reuse_stages});
  }
  Cascade cascade(std::move(levels), plan.cells);

  History history{wave.averages(0), {}};
  history.range = extent_of(history.w);
  const double first_height = history.range.width();
  const double dt = plan.lambda * plan.dx;
  RunLog log(summary, 0, options.final_time, options.on_step);
  while (log.running()) {
    const double remaining = options.final_time - summary.time;
    const double step = landing_step(dt, remaining);
    if constexpr (std::is_same_v<ScalarDetector, RepairDetector>) {
      detector.begin_step(history.w, {0, (top.slow_speed + top.fast_speed) * step / plan.dx});
    }
    cascade.advance(history.w, step, detector);
    const Extent seen = detector.seen();
    if (!std::isfinite(seen.width()) || overshoot_of(seen) > options.most_overshoot) {
      summary.failure = fmt::format("step {}, from time {:.6g}: {}", summary.steps + 1, summary.time,
                                    describe_blow_up(history.w, seen));
      cascade.undo(history.w);
      break;
    }
    log.record_step(step == remaining ? options.final_time : static_cast<double>(summary.steps + 1) * dt);
    const double lost = wave.height(summary.time).value_or(first_height) - seen.width();
    history.range.include(seen);
    history.excess_height = std::max(history.excess_height, seen.width() - first_height);
    history.lost_height_sum += lost;
    history.lost_height_max = std::max(history.lost_height_max.value_or(lost), lost);
  }
  log.finish(cascade);
  return history;
}

}  // namespace
}  // namespace tabopt::advection

namespace tabopt {

AdvectionPlan plan_advection(const AdvectionOptions& options) {
  const advection::Case definition = advection::definition_of(options);
  AdvectionPlan plan;
  plan.epsilon = options.epsilon.value_or(definition.info.epsilon);
  plan.cells = options.cells.value_or(definition.info.cells);
  const auto cells = static_cast<double>(plan.cells);
  require_positive("epsilon", plan.epsilon);
  require_within("epsilon", plan.epsilon, 1e-15, 1e15);
  require_positive("the number of cells", cells);
  require_positive("lambda", options.lambda);
  require_within("the final time", options.final_time, 0, 1e15);

  plan.method = plan_method(options.method);
  const std::size_t states =
      std::max(Stepper::states_needed(plan.method.candidate), Stepper::states_needed(plan.method.parachute));
  // Besides the stepper's: the state, the stages kept for the parachute, and the repair's bounds and scratch.
  const std::size_t repair_states = options.method.mode == SolveMode::repair ? 8 : 0;
  require_memory(
      cells, static_cast<double>((states + plan.method.candidate.rows() + repair_states) * sizeof(double)));

  const double courant_number = options.space == AdvectionSpace::third ? limited_courant_number : 1;
  if (plan.method.certified_lambda) plan.certified_lambda = courant_number * *plan.method.certified_lambda;
  const std::optional<Coefficient>& claimed = options.method.scheme.lambda;
  const double fallback = courant_number * (claimed ? claimed->to_double() : advection::uncertified_lambda);
  plan.lambda = options.lambda.value_or(plan.certified_lambda.value_or(fallback));
  plan.dx = ((definition.unit_period ? 1 : 0) + 1 / plan.epsilon) / cells;
  require_feasible_steps(options.final_time, plan.lambda * plan.dx);
  plan.longest_lambda = std::min(plan.lambda, options.final_time / plan.dx);
  return plan;
}

AdvectionSummary solve_advection(const AdvectionOptions& options) {
  AdvectionSummary summary;
  summary.plan = plan_advection(options);
  const AdvectionPlan& plan = summary.plan;
  const advection::Case definition = advection::definition_of(options);
  const advection::Wave wave(definition, plan);
  const Extent bounds = advection::scaled_bounds;
  const double slack = advection::slack_for(plan);
  advection::History history =
      options.method.mode == SolveMode::repair
          ? run(options, wave, RepairDetector({bounds, wave.variation()}, plan.cells, slack), summary)
          : run(options, wave, BoundsDetector(bounds, slack), summary);

  const double lowest = definition.values ? definition.values->min : 1;
  const double height = definition.values ? definition.values->width() : plan.epsilon;
  summary.w = std::move(history.w);
  summary.exact = wave.averages(summary.time);
  const ErrorNorms scaled = error_norms(summary.w, summary.exact, plan.dx);
  summary.errors = {height * scaled.l1, height * scaled.l2, height * scaled.linf};
  const double length = plan.dx * static_cast<double>(plan.cells);
  summary.overshoot_error = summary.errors.l1 + length * height * history.excess_height;
  summary.space_time_mean =
      height * history.lost_height_sum / std::max(1.0, static_cast<double>(summary.steps));
  summary.space_time_max = height * history.lost_height_max.value_or(0);
  // A parachute's step is taken untested, so its round-off may pass the slack a few times over.
  const double overshoot = advection::overshoot_of(history.range);
  summary.overshoot = overshoot > 10 * slack ? overshoot : 0;

  const auto unscaled = [=](double w) { return lowest + height * (w - 1); };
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
