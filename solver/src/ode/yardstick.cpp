#include <algorithm>
#include <cmath>
#include <future>
#include <initializer_list>
#include <stdexcept>

#include <fmt/format.h>

#include <tabopt/solver/ode_cases.hpp>
#include <tabopt/solver/ode_yardstick.hpp>
#include <tabopt/tableau/detail/geometric_mean.hpp>

#include "ode/ode_method.hpp"

namespace tabopt {
namespace {

/// What the judging takes on a busy machine, and the most of a time limit that is set aside for it.
constexpr double judging_seconds = 2;
constexpr double judging_share = 0.3;
/// How long after a deadline the judging may go on.
constexpr double judging_grace = 0.5;

struct YardstickTrial {
  const OdeCase* ode_case;
  std::optional<double> epsilon;
  OdeProblem problem;
  std::shared_future<State> reference;  ///< Computed when it is first asked for.
};

std::vector<YardstickTrial> prepare(std::initializer_list<std::string_view> names,
                                    std::initializer_list<double> epsilons) {
  std::vector<YardstickTrial> trials;
  for (const std::string_view name : names) {
    for (const double value : epsilons) {
      const OdeCase* ode_case = find_ode_case(name);
      const auto epsilon = ode_case->defaults.epsilon ? std::optional(value) : std::nullopt;
      const OdeProblem problem = make_problem(*ode_case, {.epsilon = epsilon});
      trials.push_back({ode_case, epsilon, problem, std::async(std::launch::deferred, [problem] {
                          return reference_solution(problem);
                        })});
    }
  }
  return trials;
}

const std::vector<YardstickTrial>& trials_of(Yardstick yardstick) {
  if (yardstick == Yardstick::stiff) {
    static const auto trials = prepare({"kaps", "van-der-pol", "pareschi-russo"}, {1, 1e-3, 1e-6});
    return trials;
  }
  if (yardstick == Yardstick::other_stiff) {
    static const auto trials = prepare({"brusselator", "relaxation", "kinetics"}, {1e-1, 1e-3, 1e-6});
    return trials;
  }
  static const auto trials = prepare({"kaps", "van-der-pol", "pareschi-russo", "kepler"}, {1});
  return trials;
}

JudgedCase judged_on(const YardstickTrial& trial, const Scheme& scheme) {
  const std::size_t fewest = trial.ode_case->steps;
  JudgedCase judged{trial.ode_case->name, trial.epsilon, {fewest, 2 * fewest, 4 * fewest}, {}};
  for (const std::size_t steps : judged.steps) {
    const OdeSummary run = integrate(scheme, trial.problem, {.steps = steps});
    judged.errors.push_back(ode_errors(*trial.ode_case, run, trial.reference.get()).all);
  }
  return judged;
}

std::optional<JudgedPair> judged_pair(const Scheme& given, const Scheme& improved, Yardstick yardstick,
                                      const Deadline& deadline) {
  JudgedPair pair{yardstick, {}, {}, {}};
  for (const YardstickTrial& trial : trials_of(yardstick)) {
    if (deadline.passed()) return std::nullopt;
    pair.given.push_back(judged_on(trial, given));
    pair.improved.push_back(judged_on(trial, improved));
  }
  pair.gain = gain(pair.given, pair.improved);
  return pair;
}

std::string_view heading_of(Yardstick yardstick) {
  return yardstick == Yardstick::other_stiff ? "other kinds" : "the judging problems";
}

}  // namespace

Yardstick yardstick_for(const Scheme& scheme) {
  return ode::plan_ode_method(scheme, false).solves > 0 ? Yardstick::stiff : Yardstick::non_stiff;
}

double JudgedCase::mean_error() const {
  return analysis::geometric_mean(errors);
}

std::string JudgedCase::label() const {
  return epsilon ? fmt::format("{}, epsilon {:g}", problem, *epsilon) : std::string(problem);
}

std::vector<JudgedCase> judge(const Scheme& scheme, Yardstick yardstick) {
  return map_entries(trials_of(yardstick),
                     [&](const YardstickTrial& trial) { return judged_on(trial, scheme); });
}

Gain gain(const std::vector<JudgedCase>& old_scheme, const std::vector<JudgedCase>& new_scheme) {
  const auto same_runs = [](const JudgedCase& a, const JudgedCase& b) {
    return a.problem == b.problem && a.epsilon == b.epsilon && a.steps == b.steps;
  };
  if (old_scheme.empty() ||
      !std::equal(old_scheme.begin(), old_scheme.end(), new_scheme.begin(), new_scheme.end(), same_runs)) {
    throw std::invalid_argument("a gain needs the errors of two schemes on one yardstick");
  }
  const auto counted = [](const JudgedCase& judged) {
    return analysis::geometric_mean(
        map_entries(judged.errors, [](double e) { return std::clamp(e, ode_error_floor, 1.0); }));
  };
  Gain result;
  for (std::size_t k = 0; k < old_scheme.size(); ++k) {
    result.cases.push_back(counted(old_scheme[k]) / counted(new_scheme[k]));
  }
  result.mean = analysis::geometric_mean(result.cases);
  result.worst = std::min_element(result.cases.begin(), result.cases.end()) - result.cases.begin();
  return result;
}

std::string_view JudgedPair::heading() const {
  return heading_of(yardstick);
}

Deadline before_judging(const Deadline& deadline) {
  return deadline.reserving(std::min(judging_seconds, judging_share * deadline.seconds_left()));
}

Judgement judge_improvement(const Scheme& given, const Scheme& improved, const Deadline& deadline) {
  // An interrupt that ended the search asks for its result, of which these figures are a part.
  const Deadline last = deadline.interrupted() ? Deadline(judging_grace) : deadline.reserving(-judging_grace);
  Judgement judgement;
  const auto run = [&](Yardstick yardstick) {
    std::optional<JudgedPair> pair = judged_pair(given, improved, yardstick, last);
    if (!pair) {
      judgement.warnings.push_back(fmt::format(
          "no time was left for the runs on {}; 'tabopt compare' runs both schemes", heading_of(yardstick)));
    } else if (pair->gain.mean <= 1) {
      judgement.warnings.push_back(
          fmt::format("on {} the result is no better than the given scheme", heading_of(yardstick)));
    }
    return pair;
  };
  const Yardstick yardstick = yardstick_for(given);
  judgement.judged = run(yardstick);
  if (yardstick == Yardstick::stiff) {
    judgement.other_kinds = run(Yardstick::other_stiff);
    judgement.notes.emplace_back(
        "The judging problems have the form of those that the search trains on, so the ratio on other kinds "
        "is the better guide to your own.");
  }
  if (improved.stages() > given.stages()) {
    judgement.notes.push_back(
        fmt::format("The error ratios are at equal steps, but a step now has {} stages instead of {}. "
                    "'tabopt compare' runs both schemes at equal work.",
                    improved.stages(), given.stages()));
  }
  return judgement;
}

}  // namespace tabopt
