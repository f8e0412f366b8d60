#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <omp.h>

#include <tabopt/solver/euler.hpp>
#include <tabopt/tableau/error.hpp>

#include "euler/cases/setup.hpp"
#include "euler/detector/invariant_detector.hpp"
#include "euler/repair/flow_repair.hpp"
#include "run_support.hpp"

namespace tabopt {

namespace euler {
namespace {

/// Threads beyond the cores gain nothing, and each takes a stack and scratch rows, so a request is capped.
int threads_for(int requested, double cells) {
  constexpr double cells_per_thread = 16384;
  constexpr int always_granted = 4;
  if (requested > 0) return std::min(requested, std::max(omp_get_num_procs(), always_granted));
  return static_cast<int>(std::clamp<double>(cells / cells_per_thread, 1, omp_get_max_threads()));
}

std::vector<EulerLevel> levels_for(const EulerOptions& options) {
  const SolveMode mode = options.method.mode;
  const EulerSpace space =
      options.space.value_or(mode == SolveMode::tvd ? EulerSpace::upwind : EulerSpace::third);
  if (!has_cascade(mode)) return {{mode == SolveMode::tvd, space}};
  if (space == EulerSpace::upwind) return {{false, space}, {true, space}};
  return {{false, space}, {true, space}, {true, EulerSpace::upwind}};
}

const StageForm<double>& form_of(const EulerLevel& level, const MethodPlan& method) {
  return level.is_parachute_form ? method.parachute : method.candidate;
}

double bytes_per_cell(const EulerPlan& plan, SolveMode mode) {
  std::size_t states = 0;
  for (const EulerLevel& level : plan.levels) {
    states = std::max(states, Stepper::states_needed(form_of(level, plan.method)));
  }
  const auto both = [&](Boundary boundary) {
    return plan.grid.x.boundary == boundary && plan.grid.y.boundary == boundary;
  };
  const double solvers = both(Boundary::periodic) ? 16 : (both(Boundary::zero_gradient) ? 256 : 48);
  const double bytes = static_cast<double>((states + 1) * 3 * sizeof(double)) + solvers;
  if (mode != SolveMode::repair) return bytes;
  const double lines =
      1 / static_cast<double>(plan.grid.x.cells) + 1 / static_cast<double>(plan.grid.y.cells);
  return bytes + SoundDamper::bytes_per_cell + plan.threads * lines * WaveRepair::bytes_per_line_cell;
}

/// Names the first cell that is not physical.
std::string describe_fault(const Flow& flow) {
  const Grid& grid = flow.grid;
  const InvariantTerm term(flow.gas);
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    const double density = flow.gas.base_density + flow.w[cell];
    const double mx = flow.plane(1)[cell];
    const double my = flow.plane(2)[cell];
    if (std::isfinite(term(flow.w[cell]) + mx * mx + my * my + mx / density + my / density)) continue;
    const std::size_t i = cell % grid.x.cells;
    const std::size_t j = cell / grid.x.cells;
    return fmt::format(
        "{} in cell ({}, {}), at x = {:.6g}, y = {:.6g}",
        density <= 0 ? fmt::format("the density is {:.3g}", density) : "the state is not finite", i, j,
        grid.x.centre(i), grid.y.centre(j));
  }
  return "the state is not finite";
}

/// The models, the cascade and the detector of one run.
class EulerRun {
 public:
  EulerRun(const EulerOptions& options, EulerSummary& summary)
      : options_(options),
        summary_(summary),
        plan_(summary.plan),
        flow_(summary.flow),
        spacing_(std::min(flow_.grid.x.spacing(), flow_.grid.y.spacing())),
        cascade_(make_levels(), flow_.w.size(), plan_.threads),
        detector_(flow_, options, plan_.threads) {
    if (options.method.mode == SolveMode::repair) repair_.emplace(flow_, plan_, options.detector, detector_);
    if (!detector_.current().physical) throw InputError("at the start, " + describe_fault(flow_));
    require_feasible_steps(plan_.final_time - plan_.start_time, time_step());
    start_speed_ = speed_scale();
    summary_.density_range = summary_.momentum_range = Survey::nothing;
    record_state();
  }

  void run() {
    std::vector<double> snapshots = options_.snapshot_times;
    std::sort(snapshots.begin(), snapshots.end());
    RunLog log(summary_, plan_.start_time, plan_.final_time, options_.on_step);
    for (auto next = snapshots.begin();;) {
      for (; next != snapshots.end() && *next <= flow_.time; ++next) {
        if (options_.on_snapshot) options_.on_snapshot(flow_);
      }
      if (!log.running()) break;
      if (step_towards(next != snapshots.end() ? *next : plan_.final_time)) log.record_step(flow_.time);
    }
    log.finish(cascade_);
    summary_.repaired_steps = repaired_steps_;  // The cascade also counts those that needed no change.
  }

 private:
  std::vector<CascadeLevel> make_levels() {
    std::vector<CascadeLevel> levels;
    for (const EulerLevel& level : plan_.levels) {
      const auto model =
          models_.try_emplace(level.space, flow_.grid, flow_.gas, level.space, plan_.threads).first;
      levels.push_back({form_of(level, plan_.method), &model->second, options_.method.reuse_stages});
    }
    return levels;
  }

  /// Infinite for a uniform gas at rest.
  [[nodiscard]] double time_step() const {
    const auto [kind, value] = plan_.step;
    if (kind == StepRule::Kind::fixed) return value;
    if (kind == StepRule::Kind::acoustic) return value * spacing_ / detector_.current().signal_speed;
    return value * spacing_ /
           std::max(2 * std::abs(detector_.current().speed()), detector_.current_h().width());
  }

  /// A candidate that is not A-stable amplifies the sound waves that a step does not resolve, and does so for
  /// many steps before the detector sees them. It is not tried then.
  [[nodiscard]] std::size_t first_level(double dt) const {
    if (plan_.method.candidate_is_a_stable || options_.detector == EulerDetector::literal) return 0;
    return wave_speed(flow_.gas, detector_.current().excess.max) * dt > spacing_ ? 1 : 0;
  }

  /// The speeds that the current state can give rise to: its own, and those that its pressure holds in store.
  [[nodiscard]] double speed_scale() const {
    constexpr double round_off = 1e-9;
    const Extent h = detector_.current_h();
    return detector_.current().speed() + h.width() + round_off * std::max(h.max, -h.min);
  }

  /// The Riemann invariants bound the speed in 1D, and vortices and focusing raise it by a small factor.
  /// Through an open boundary a pressure gradient may also drive the flow, by as much again in each crossing
  /// of sound.
  [[nodiscard]] bool has_blown_up(double time) const {
    constexpr double most_growth = 100;
    double crossings = 0;
    for (const Axis& axis : {flow_.grid.x, flow_.grid.y}) {
      if (axis.boundary != Boundary::zero_gradient) continue;
      crossings += (time - plan_.start_time) * wave_speed(flow_.gas, 0) / axis.length;
    }
    return detector_.current().speed() > (most_growth + crossings) * start_speed_;
  }

  bool step_towards(double target) {
    const double remaining = target - flow_.time;
    const double dt = landing_step(time_step(), remaining);
    if (dt < remaining && dt < 1e-13 * std::max(plan_.final_time - plan_.start_time, flow_.time)) {
      return fail(fmt::format("the flow has blown up, and the time step has shrunk to {:.3g}", dt));
    }
    for (auto& [space, model] : models_) model.linearise(detector_.current().excess.max);
    detector_.begin_step(dt);
    const std::size_t level = repair_ ? repair_->advance(cascade_, flow_.w, dt, first_level(dt))
                                      : cascade_.advance(flow_.w, dt, detector_, first_level(dt));
    const bool may_oscillate = plan_.levels[level].space != EulerSpace::upwind;
    if (options_.method.mode == SolveMode::mood && may_oscillate && detector_.smooth(flow_.w))
      ++summary_.smoothed_steps;
    if (!detector_.end_step()) {
      const std::string fault = describe_fault(flow_);
      cascade_.undo(flow_.w);
      return fail(fault);
    }
    if (has_blown_up(flow_.time + dt)) {
      cascade_.undo(flow_.w);
      return fail(fmt::format("the flow has blown up, to a speed of {:.3g}", detector_.current().speed()));
    }
    flow_.time = dt == remaining ? target : flow_.time + dt;
    if (repair_ && repair_->smoothed()) ++summary_.smoothed_steps;
    if (repair_ && repair_->repaired() && level == 0) ++repaired_steps_;
    record_state();
    return true;
  }

  bool fail(const std::string& cause) {
    summary_.failure = fmt::format("step {}, from time {:.6g}: {}", summary_.steps + 1, flow_.time, cause);
    return false;
  }

  void record_state() {
    const Survey& state = detector_.current();
    const double base = flow_.gas.base_density;
    summary_.density_range.include({base + state.excess.min, base + state.excess.max});
    summary_.momentum_range.include(
        {std::sqrt(state.momentum_squared.min), std::sqrt(state.momentum_squared.max)});
    flow_.thresholds = detector_.thresholds();
  }

  const EulerOptions& options_;
  EulerSummary& summary_;
  const EulerPlan& plan_;
  Flow& flow_;
  double spacing_;
  double start_speed_ = 0;
  std::map<EulerSpace, EulerModel> models_;
  Cascade cascade_;
  InvariantDetector detector_;
  std::optional<FlowRepair> repair_;
  std::size_t repaired_steps_ = 0;
};

EulerErrors errors_of(const Flow& flow, const Flow& reference) {
  const double area = flow.grid.x.spacing() * flow.grid.y.spacing();
  const auto of = [&](Field field) { return error_norms(flow.values(field), reference.values(field), area); };
  const bool same_base = flow.gas.base_density == reference.gas.base_density;
  return {of(same_base ? Field::excess_density : Field::density), of(Field::momentum), of(Field::momentum_x),
          of(Field::momentum_y)};
}

}  // namespace
}  // namespace euler

EulerPlan plan_euler(const EulerOptions& options) {
  EulerPlan plan;
  euler::plan_case(options, plan);
  if (options.start && plan.final_time < plan.start_time) {
    throw InputError(fmt::format("the starting state is at time {}, past the final time {}", plan.start_time,
                                 plan.final_time));
  }
  require_within("the final time", plan.final_time, plan.start_time, 1e15);
  for (const double time : options.snapshot_times)
    require_within("a snapshot's time", time, plan.start_time, plan.final_time);
  require_positive(plan.step.kind == StepRule::Kind::fixed ? "the time step" : "the CFL number",
                   plan.step.value);
  require_within("xi", options.xi, 0, 1);
  require_within("the number of threads", options.threads, 0, 1024);

  plan.method = plan_method(options.method, true);
  plan.levels = euler::levels_for(options);
  const double cells = static_cast<double>(plan.grid.x.cells) * static_cast<double>(plan.grid.y.cells);
  plan.threads = euler::threads_for(options.threads, cells);
  require_memory(cells, euler::bytes_per_cell(plan, options.method.mode));
  require_within("the number of cells along an axis",
                 static_cast<double>(std::max(plan.grid.x.cells, plan.grid.y.cells)), 1, 1e7);
  return plan;
}

EulerSummary solve_euler(const EulerOptions& options) {
  EulerSummary summary;
  summary.plan = plan_euler(options);
  euler::start_case(options, summary);
  euler::EulerRun(options, summary).run();
  if (options.reference && !summary.failure) euler::find_reference(options, summary);
  if (summary.reference) summary.errors = euler::errors_of(summary.flow, *summary.reference);
  return summary;
}

}  // namespace tabopt
