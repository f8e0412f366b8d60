#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/solver/ode_study.hpp>
#include <tabopt/solver/study.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "ode/ode_method.hpp"

namespace tabopt::study {
namespace {

template <class Value, class Order>
std::vector<Value> sorted_once(std::vector<Value> values, Order order) {
  std::sort(values.begin(), values.end(), order);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

std::size_t solves_a_step(const Scheme& scheme) {
  return ode::plan_ode_method(scheme, false).solves;
}

std::vector<OdeStepping> steppings_for(const Scheme& scheme, const OdeSweep& sweep) {
  std::vector<OdeStepping> all;
  for (const std::size_t steps : sorted_once(sweep.steps, std::less())) all.push_back({steps});
  for (const std::size_t solves : sorted_once(sweep.solves, std::less())) {
    const std::size_t cost = solves_a_step(scheme);
    if (cost == 0) throw InputError(excerpt(scheme.name), "it is explicit, so solves do not set its steps");
    if (cost > solves) throw InputError(excerpt(scheme.name), fmt::format("one step takes {} solves", cost));
    all.push_back({solves / cost});
  }
  for (const double tolerance : sorted_once(sweep.tolerances, std::greater())) {
    all.push_back({.relative_tolerance = tolerance, .absolute_tolerance = sweep.absolute_tolerance});
  }
  if (all.empty()) {
    for (const std::size_t factor : {1, 2, 4, 8, 16}) all.push_back({factor * sweep.ode_case->steps});
  }
  for (const OdeStepping& stepping : all) check_stepping(scheme, stepping);
  return all;
}

std::vector<OdeParameters> levels_of(const OdeSweep& sweep, bool all_implicit) {
  std::vector<double> epsilons = sorted_once(sweep.epsilons, std::greater());
  if (epsilons.empty() && sweep.ode_case->defaults.epsilon) {
    epsilons = all_implicit ? std::vector{1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6} : std::vector{1.0};
  }
  std::vector<OdeParameters> levels(std::max<std::size_t>(epsilons.size(), 1), sweep.parameters);
  for (std::size_t k = 0; k < levels.size(); ++k) {
    if (!epsilons.empty()) levels[k].epsilon = epsilons[k];
    levels[k] = with_defaults(*sweep.ode_case, levels[k]);
  }
  return levels;
}

/// Runs on one budget of solves count as equal in work, though whole steps leave a little of it unspent.
void rank_level(OdeLevel& level, bool on_budget) {
  std::vector<std::vector<Sample>> curves;
  for (const OdeSeries& series : level.series) {
    std::vector<Sample>& samples = curves.emplace_back();
    for (const OdeTrial& trial : series.trials) {
      if (!trial.run.failure) samples.push_back({trial.work, std::max(trial.errors.all, ode_error_floor)});
    }
    std::stable_sort(samples.begin(), samples.end(),
                     [](const Sample& a, const Sample& b) { return a.work < b.work; });
    if (!samples.empty() && (level.equal_work == 0 || samples.back().work < level.equal_work)) {
      level.equal_work = samples.back().work;
    }
  }
  for (std::size_t k = 0; k < curves.size(); ++k) {
    if (curves[k].empty()) continue;
    OdeSeries& series = level.series[k];
    series.error_at_equal_work = value_at(curves[k], level.equal_work);
    if (on_budget && !series.error_at_equal_work && !series.trials.front().run.failure) {
      series.error_at_equal_work = curves[k].front().value;
    }
  }
}

}  // namespace

std::optional<double> OdeSeries::order(std::optional<std::size_t> variable) const {
  constexpr int fitted = 5;  // Fewer are misled where an error changes its sign.
  double count = 0;
  double sum_x = 0;
  double sum_y = 0;
  double sum_xx = 0;
  double sum_xy = 0;
  for (auto trial = trials.rbegin(); trial != trials.rend() && count < fitted; ++trial) {
    const double error = variable ? trial->errors.variables.at(*variable) : trial->errors.all;
    if (std::isinf(error) || error < ode_error_floor) continue;
    const double x = std::log(static_cast<double>(trial->run.steps));
    ++count;
    sum_x += x;
    sum_y += std::log(error);
    sum_xx += x * x;
    sum_xy += x * std::log(error);
  }
  const double spread = count * sum_xx - sum_x * sum_x;
  if (!(spread > 1e-9)) return std::nullopt;
  return (sum_x * sum_y - count * sum_xy) / spread;
}

bool OdeStudy::ok() const {
  for (const OdeLevel& level : levels) {
    for (const OdeSeries& series : level.series) {
      if (std::any_of(series.trials.begin(), series.trials.end(),
                      [](const OdeTrial& t) { return t.run.failure.has_value(); })) {
        return false;
      }
    }
  }
  return !stopped;
}

std::optional<OdeGain> OdeStudy::gain(std::size_t scheme) const {
  OdeGain result{.worst = std::numeric_limits<double>::infinity()};
  double sum = 0;
  int count = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const std::optional<double> first = levels[k].series.front().error_at_equal_work;
    const std::optional<double> other = levels[k].series.at(scheme).error_at_equal_work;
    if (!first || !other) continue;
    const double ratio = *first / *other;
    sum += std::log(ratio);
    ++count;
    if (ratio < result.worst) result = {1, ratio, k};
  }
  if (count == 0) return std::nullopt;
  result.mean = std::exp(sum / count);
  return result;
}

OdeStudy sweep_ode(std::span<const Scheme> schemes, const OdeSweep& sweep, const ProgressHandler& progress) {
  if (sweep.ode_case == nullptr || schemes.empty()) throw InputError("a sweep needs a case and a scheme");
  if (sweep.steps.empty() + sweep.solves.empty() + sweep.tolerances.empty() < 2) {
    throw InputError("a sweep is over steps, solves or tolerances, not several of them");
  }
  OdeStudy study;
  std::vector<std::vector<OdeStepping>> steppings;
  for (const Scheme& scheme : schemes) {
    steppings.push_back(steppings_for(scheme, sweep));
    study.work_is_solves = study.work_is_solves && solves_a_step(scheme) > 0;
  }
  const ProgressHandler watch = [&](const RunProgress& reached) {
    study.stopped = study.stopped || (progress && !progress(reached));
    return !study.stopped;
  };
  for (const OdeParameters& parameters : levels_of(sweep, study.work_is_solves)) {
    const OdeProblem problem = make_problem(*sweep.ode_case, parameters);
    State reference;
    try {
      reference = reference_solution(problem, watch);
    } catch (const InputError&) {
      if (!study.stopped) throw;
    }
    if (study.stopped) break;
    OdeLevel& level =
        study.levels.emplace_back(OdeLevel{parameters.epsilon, std::vector<OdeSeries>(schemes.size())});
    for (std::size_t k = 0; k < steppings.front().size(); ++k) {
      for (std::size_t scheme = 0; scheme < schemes.size() && !study.stopped; ++scheme) {
        const OdeSummary run = integrate(schemes[scheme], problem, steppings[scheme][k], watch);
        // A linear term, or the user's own solver, takes solves but no Newton iterations.
        const std::size_t work =
            study.work_is_solves
                ? run.implicit_solves
                : run.explicit_evaluations + std::max(run.newton_iterations, run.implicit_solves);
        level.series[scheme].trials.push_back({steppings[scheme][k], run,
                                               ode_errors(*sweep.ode_case, run, reference),
                                               static_cast<double>(work)});
      }
    }
    rank_level(level, !sweep.solves.empty());
  }
  return study;
}

}  // namespace tabopt::study
