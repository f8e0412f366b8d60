#include "tune/reference.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/text_layout.hpp>

#include "design/messages.hpp"
#include "tune/diagnosis.hpp"

namespace tabopt::optimizer {
namespace {

constexpr double unknown_gap = std::numeric_limits<double>::infinity();

/// A path's segments. Every reference has a multiple of this many steps, and it has many divisors.
constexpr std::size_t path_segments = 24;
/// All paths together hold at most this many numbers (400 MB), unless that leaves too few segments to split.
constexpr std::size_t most_path_numbers = 50'000'000;
constexpr std::size_t fewest_path_segments = 3;

constexpr std::size_t first_reference_steps = path_segments / 4;
constexpr std::size_t most_reference_steps = path_segments << 14;

/// A reference's error, as shares of the error asked for. The aim is half a hundredth of the least error that
/// is measured. Above the next there is a warning, and above the last the reference is of no use.
constexpr double reference_aim = 5e-4;
constexpr double reference_good = 1e-3;
constexpr double reference_usable = 0.1;
/// The aim for a start that only trains, since nothing is measured there below the error asked for.
constexpr double training_reference_aim = 1e-2;

/// Stiffness reduces the order, so a doubling is never trusted to divide the error by more than this.
constexpr double most_gain_of_doubling = 32;
/// A doubling that divides the gap by less than this has stalled: on noise, or on a stiff problem's plateau.
constexpr double least_gain_of_doubling = 1.5;
constexpr int most_stalls = 3;
/// And by less than this, it is not even of second order.
constexpr double slow_gain_of_doubling = 3;
/// Above this relative gap, runs are not converging yet, so they cannot have stalled.
constexpr double converging_gap = 1e-2;
/// A reference takes at most so many times the steps that reach the error asked for, or that another start's
/// reference took.
constexpr std::size_t most_refinement = 64;

/// From so many steps on, it is worth its cost to look into a run that fails, and into runs that disagree.
constexpr std::size_t steps_to_doubt_failure = path_segments << 3;
constexpr std::size_t steps_to_doubt_convergence = path_segments << 6;

/// Starts whose coarsest runs agree to this are the same, but for the order of a sum.
constexpr double same_start_gap = 1e-13;
/// A solution that shrinks by more than this is lost in the round-off of its start.
constexpr double decayed_to_nothing = 1e-13;
/// A step of this share of the span shows the size of a start.
constexpr double glimpse_share = 1e-6;

/// The first starts show what a reference costs. More are added while the references stay within a share of
/// the time: a generous one until there are enough to trust, and then a small one.
constexpr std::size_t first_starts = 4;
constexpr std::size_t enough_starts = 12;
constexpr double share_for_enough_starts = 0.15;
constexpr double share_for_more_starts = 0.03;
constexpr std::size_t most_starts = 48;

/// One start's runs, with twice the steps each time.
struct Ladder {
  std::size_t start = 0;
  std::size_t steps = 0;            ///< Of its last run.
  double aim = 0;                   ///< For the error.
  double first_size = 0;            ///< Of the start, or 0 if that cannot be seen.
  std::vector<double> signature{};  ///< The end of its first run that did not fail,
  std::size_t signature_steps = 0;  ///< and that run's steps.
  std::vector<double> last{};
  std::vector<double> gaps{unknown_gap, unknown_gap};  ///< Between each run and the one before it.
  int stalls = 0;
  int slow_doublings = 0;  ///< In a row, as are the stalls.
  int vanished = 0;        ///< The last runs in a row that ended at nothing.
  std::size_t most_steps = most_reference_steps;
  std::string first_failure{};
  Prospect prospect{};
  bool repeats = false;  ///< An earlier start.
  bool given_up = false;

  std::vector<double> best{};
  std::size_t best_steps = 0;
  double best_error = unknown_gap;
  double steps_guess = 0;

  [[nodiscard]] std::size_t next_steps() const { return std::max(first_reference_steps, 2 * steps); }
  [[nodiscard]] bool has_ended() const { return given_up || repeats || best_error <= aim; }
  [[nodiscard]] bool has_vanished() const { return vanished >= 2; }

  /// Of the last run. The lesser of the last two rates of convergence is taken to go on.
  [[nodiscard]] double estimate() const {
    const auto gap = [&](std::size_t back) { return gaps[gaps.size() - 1 - back]; };
    if (gap(0) == 0 || std::isinf(gap(0)) || std::isinf(gap(1)) || std::isinf(gap(2))) return gap(0);
    const double rate = std::min(gap(1) / gap(0), gap(1) > 0 ? gap(2) / gap(1) : 0);
    return gap(0) / (std::clamp(rate, 2.0, most_gain_of_doubling) - 1);
  }

  void add(RunOutcome outcome, int order, const StudyOptions& options) {
    steps = next_steps();
    if (outcome.state.empty() && first_failure.empty()) first_failure = printable(outcome.failure);
    if (!outcome.state.empty() && signature.empty()) {
      signature = outcome.state;
      signature_steps = steps;
    }
    const double before = gaps.back();
    const double gap = gaps.emplace_back(relative_gap(last, outcome.state, options.scales));
    last = std::move(outcome.state);
    vanished = !last.empty() && scaled_norm(last, {}) <= decayed_to_nothing * first_size ? vanished + 1 : 0;
    stalls = before < converging_gap && gap * least_gain_of_doubling > before ? stalls + 1 : 0;
    slow_doublings = std::isfinite(gap) && before < converging_gap && gap * slow_gain_of_doubling > before
                         ? slow_doublings + 1
                         : 0;
    if (gap < options.error && steps_guess == 0) {
      steps_guess = std::max(1.0, static_cast<double>(steps) / 2 *
                                      std::max(0.5, std::pow(gap / options.error, 1.0 / std::max(order, 1))));
      most_steps = std::min(most_steps, most_refinement * steps / 2);
    }
    if (steps >= path_segments && estimate() < best_error) {
      best = last;
      best_steps = steps;
      best_error = estimate();
    }
    const bool nearly_good = best_error <= std::sqrt(reference_good * reference_usable) * options.error;
    given_up = stalls >= (nearly_good ? 1 : most_stalls) || has_vanished() || steps >= most_steps;
  }

  [[nodiscard]] bool is_usable(double error) const {
    return !repeats && !has_vanished() && best_error <= reference_usable * error;
  }

  /// Why it is not usable.
  [[nodiscard]] std::string fault(double error) const {
    if (!prospect.cause.empty()) return prospect.cause;
    if (signature.empty()) return "every run failed, the first with: " + first_failure;
    if (has_vanished()) {
      return "the solution is 0 at the final time, or has decayed to nothing, so a relative error has no "
             "meaning; choose an earlier final time";
    }
    if (best_error < converging_gap) {
      return fmt::format(
          "an error of {:g} is out of reach, since runs with ever more steps agree only to {:.1e}; "
          "round-off, the tolerance of a solve or the digits of the output may set that limit, so ask for "
          "{:.0e} or "
          "more",
          error, best_error, 2 * best_error / reference_usable);
    }
    return "runs with ever more steps do not converge; the solution may be chaotic over this span of time, "
           "blow up or decay to nothing, or an explicit term may be too stiff" +
           (first_failure.empty() ? "" : ". The first run that failed said: " + first_failure);
  }
};

class Climb {
 public:
  Climb(Runner& runner, std::span<const Entrant> schemes, const StudyOptions& options,
        const Deadline& deadline)
      : runner_(runner), schemes_(schemes), options_(options), deadline_(deadline) {}

  std::vector<Ladder> ladders;
  bool cut_short = false;

  [[nodiscard]] const Entrant& scheme() const { return schemes_.front(); }

  [[nodiscard]] std::size_t usable() const {
    return static_cast<std::size_t>(std::ranges::count_if(
        ladders, [&](const Ladder& ladder) { return ladder.is_usable(options_.error); }));
  }

  /// They get the aim of a start that only trains.
  void add_starts(std::size_t count) {
    const std::size_t first = ladders.size();
    for (std::size_t k = 0; k < count; ++k)
      ladders.push_back({.start = first + k, .aim = training_reference_aim * options_.error});
    glimpse(std::span(ladders).subspan(first));
  }

  /// Takes all up their ladders in lockstep. After `hurry`, a usable reference is enough.
  void go_on(const Deadline& hurry) {
    while (!cut_short) {
      const bool hurried = runner_.passed(hurry);
      std::vector<Ladder*> climbing;
      std::vector<RunRequest> requests;
      for (Ladder& ladder : ladders) {
        if (ladder.has_ended() || (hurried && ladder.is_usable(options_.error))) continue;
        ladder.given_up = is_left_behind(ladder.next_steps());
        if (ladder.given_up) continue;
        climbing.push_back(&ladder);
        requests.push_back(request(ladder, runner_.description().final_time, ladder.next_steps()));
      }
      if (climbing.empty()) return;
      std::vector<RunOutcome> outcomes = runner_.run_surely(requests, deadline_);
      cut_short = std::ranges::any_of(outcomes, was_cut_short);
      for (std::size_t k = 0; k < climbing.size(); ++k) {
        if (was_cut_short(outcomes[k])) continue;
        Ladder& ladder = *climbing[k];
        ladder.add(std::move(outcomes[k]), scheme().order, options_);
        if (ladder.signature_steps == ladder.steps) ladder.repeats = repeats_another(ladder);
      }
      if (cut_short) return;
      give_up_hopeless(climbing);
      try_other_scheme();
    }
  }

 private:
  [[nodiscard]] RunRequest request(const Ladder& ladder, double to, std::size_t steps) const {
    return {&scheme().tableaux, ladder.start, {}, runner_.description().start_time, to, steps};
  }

  /// The starts are alike, so the first that shows hope ends the search for this number of steps.
  void give_up_hopeless(std::span<Ladder* const> climbing) {
    if (!runner_.description().resumes) return;
    for (Ladder* ladder : climbing) {
      const bool is_doubtful = ladder->last.empty() ? ladder->steps >= steps_to_doubt_failure
                                                    : ladder->steps >= steps_to_doubt_convergence &&
                                                          ladder->gaps.back() > converging_gap;
      if (!is_doubtful || ladder->has_ended() || ladder->is_usable(options_.error)) continue;
      if (!ladder->prospect.resolved) {
        ladder->prospect =
            prospect_of(runner_, request(*ladder, runner_.description().final_time, ladder->steps),
                        most_reference_steps, options_, deadline_);
      }
      if (!ladder->prospect.hopeless) return;
      ladder->given_up = true;
    }
  }

  /// Once a start converges slowly, all begin again with the other scheme, if that does clearly better there.
  void try_other_scheme() {
    const auto slow = std::ranges::find_if(ladders, [&](const Ladder& ladder) {
      return ladder.slow_doublings >= 2 && !ladder.repeats && !ladder.is_usable(options_.error);
    });
    if (schemes_.size() < 2 || slow == ladders.end()) return;
    std::array requests = {request(*slow, runner_.description().final_time, slow->steps / 2),
                           request(*slow, runner_.description().final_time, slow->steps)};
    for (RunRequest& one : requests) one.scheme = &schemes_[1].tableaux;
    const std::vector<RunOutcome> outcomes = runner_.run_surely(requests, deadline_);
    const bool is_better =
        relative_gap(outcomes[0].state, outcomes[1].state, options_.scales) * slow_gain_of_doubling <
        slow->gaps.back();
    schemes_ = schemes_.subspan(is_better ? 1 : 0, 1);
    if (!is_better) return;
    for (Ladder& ladder : ladders)
      ladder = {.start = ladder.start, .aim = ladder.aim, .first_size = ladder.first_size};
  }

  void glimpse(std::span<Ladder> added) {
    const Equation::Description& equation = runner_.description();
    if (!equation.resumes) return;
    std::vector<RunRequest> requests;
    for (const Ladder& ladder : added)
      requests.push_back(
          request(ladder, std::lerp(equation.start_time, equation.final_time, glimpse_share), 1));
    const std::vector<RunOutcome> outcomes = runner_.run_surely(requests, deadline_);
    for (std::size_t k = 0; k < added.size(); ++k) added[k].first_size = scaled_norm(outcomes[k].state, {});
  }

  [[nodiscard]] bool is_left_behind(std::size_t steps) const {
    std::size_t most = 0;
    for (const Ladder& ladder : ladders)
      if (ladder.is_usable(options_.error)) most = std::max(most, ladder.best_steps);
    return most > 0 && steps > most_refinement * most;
  }

  [[nodiscard]] bool repeats_another(const Ladder& ladder) const {
    return std::ranges::any_of(std::span(ladders).first(ladder.start), [&](const Ladder& other) {
      return other.signature_steps == ladder.signature_steps &&
             std::abs(other.first_size - ladder.first_size) <= same_start_gap * ladder.first_size &&
             relative_gap(other.signature, ladder.signature, options_.scales) <= same_start_gap;
    });
  }

  Runner& runner_;
  std::span<const Entrant> schemes_;  ///< The one in use, and then any that is still to be tried.
  const StudyOptions& options_;
  const Deadline& deadline_;
};

/// How many more starts to take, when the `tried` ones took `spent` of the `available` seconds.
std::size_t affordable_starts(std::size_t tried, std::size_t usable, double spent, double available) {
  if (usable == 0) return tried > first_starts ? 0 : first_starts;
  if (std::isinf(available)) return most_starts - std::min(usable, most_starts);
  const auto within = [&](double share, std::size_t most) {
    const double affordable = (share * available - spent) / spent * static_cast<double>(tried);
    const auto wanted = static_cast<double>(most - std::min(usable, most));
    return affordable > 0 ? static_cast<std::size_t>(std::min(affordable, wanted)) : 0;
  };
  const std::size_t to_split = usable < 2 ? 2 - usable : 0;
  return std::max(
      {to_split, within(share_for_enough_starts, enough_starts), within(share_for_more_starts, most_starts)});
}

/// The length that most references have.
std::size_t usual_length(const std::vector<Ladder>& ladders, double error) {
  std::map<std::size_t, int> counts;
  std::size_t usual = 0;
  for (const Ladder& ladder : ladders)
    if (ladder.is_usable(error) && ++counts[ladder.best.size()] > counts[usual]) usual = ladder.best.size();
  return usual;
}

}  // namespace

std::size_t training_starts_of(std::size_t starts) {
  return starts - std::min(starts, std::max<std::size_t>(1, (starts + 1) / 3));
}

void check_study(const Equation::Description& equation, const StudyOptions& options) {
  require(options.error > 0 && options.error < 1, "`error` is relative, and must be above 0 and below 1");
  require(std::ranges::all_of(options.scales, [](double scale) { return scale > 0 && std::isfinite(scale); }),
          "every one of `scales` must be positive and finite");
  options.search.check();
  require(equation.starts > 0, "the equation has no start");
  require(
      std::isfinite(equation.final_time - equation.start_time) && equation.final_time != equation.start_time,
      "the equation's first and final times must be finite, and differ");
}

std::vector<Reference> find_references(Runner& runner, Terms terms, const StudyOptions& options,
                                       StartsUse use, const Deadline& deadline,
                                       std::vector<std::string>& warnings) {
  const Equation::Description& equation = runner.description();
  runner.announce("computing references");
  const double available = runner.seconds_left(deadline);
  const double began = runner.seconds();
  const Deadline hurry = deadline.share(2 * share_for_enough_starts);
  const std::vector<Entrant> schemes = reference_entrants(terms);
  Climb climb(runner, schemes, options, deadline);
  std::size_t more = first_starts;
  while (more > 0 && climb.ladders.size() < equation.starts && !climb.cut_short) {
    climb.add_starts(std::min(more, equation.starts - climb.ladders.size()));
    climb.go_on(hurry);
    more = affordable_starts(climb.ladders.size(), climb.usable(), runner.agreed(runner.seconds() - began),
                             available);
  }

  std::size_t only_training = use == StartsUse::tuning ? training_starts_of(climb.usable()) : 0;
  for (Ladder& ladder : climb.ladders) {
    if (!ladder.is_usable(options.error)) continue;
    if (only_training == 0) ladder.aim = reference_aim * options.error;
    only_training -= only_training > 0 ? 1 : 0;
  }
  climb.go_on(hurry);

  if (climb.usable() == 0) {
    const Ladder& first = climb.ladders.front();
    const bool only_failures = !first.first_failure.empty() && runner.failed_runs() == runner.runs();
    const bool has_cause = only_failures || first.prospect.hopeless;
    if (climb.cut_short && (!has_cause || stop_reason(runner, deadline) == StopReason::interrupt)) {
      if (std::isfinite(first.gaps.back()) && first.gaps.back() > converging_gap) {
        warnings.push_back(
            fmt::format("from start 1, runs of {} and {} steps still differ by {:.2g}; the solution "
                        "may be chaotic over this span of time",
                        first.steps / 2, first.steps, first.gaps.back()));
      } else if (!first.first_failure.empty() && first.last.empty()) {
        warnings.push_back(
            fmt::format("from start 1, a run of {} steps still fails; the first failure was: {}", first.steps,
                        first.first_failure));
      }
      return {};
    }
    throw InputError(equation.starts > 1 ? "no start that was tried has a reference solution; from start 1"
                                         : "there is no reference solution",
                     first.fault(options.error));
  }
  const Entrant& scheme = climb.scheme();
  const std::size_t unknowns = usual_length(climb.ladders, options.error);
  require(options.scales.empty() || options.scales.size() == unknowns,
          fmt::format("`scales` has {} numbers, but the equation has {} unknowns", options.scales.size(),
                      unknowns));
  runner.expect_unknowns(unknowns);

  std::vector<Reference> references;
  std::vector<std::size_t> repeated;
  std::size_t unused = equation.starts - climb.ladders.size();
  double worst = 0;
  for (Ladder& ladder : climb.ladders) {
    const std::size_t number = ladder.start + 1;
    if (ladder.repeats) {
      repeated.push_back(number);
    } else if (!ladder.is_usable(options.error) && !ladder.has_ended()) {
      ++unused;
    } else if (!ladder.is_usable(options.error)) {
      warnings.push_back(fmt::format("start {} of {} is left out: {}", number, equation.starts,
                                     ladder.fault(options.error)));
    } else if (ladder.best.size() != unknowns) {
      warnings.push_back(
          fmt::format("start {} of {} is left out: its final state has {} numbers, where others have {}",
                      number, equation.starts, ladder.best.size(), unknowns));
    } else {
      if (ladder.best_error > ladder.aim) worst = std::max(worst, ladder.best_error);
      const double steps =
          ladder.steps_guess > 0 ? ladder.steps_guess : static_cast<double>(ladder.best_steps);
      references.push_back({{ladder.start,
                             {equation.start_time, equation.final_time},
                             {{}, std::move(ladder.best)},
                             options.scales},
                            scheme.tableaux,
                            ladder.best_steps,
                            static_cast<double>(ladder.best_steps) * scheme.work_per_step,
                            ladder.best_error,
                            steps * scheme.work_per_step});
    }
  }
  if (!repeated.empty()) {
    warnings.push_back(fmt::format("equal starts count once, which leaves out start{} {} of {}",
                                   repeated.size() > 1 ? "s" : "", fmt::join(repeated, ", "),
                                   equation.starts));
  }
  if (unused > 0) {
    warnings.push_back(
        fmt::format("{} of the {} starts are not used, to save time", unused, equation.starts));
  }
  if (worst > reference_good * options.error) {
    warnings.push_back(fmt::format(
        "the references are accurate only to about {:.1e}, so errors below {:.0e} are not measured well",
        worst, worst / reference_usable));
  }
  return references;
}

void divide_paths(Runner& runner, std::span<Reference> references, double error, const Deadline& deadline,
                  std::vector<std::string>& warnings) {
  if (!runner.description().resumes || references.empty()) return;
  const std::size_t numbers = references.size() * references.front().path.states.back().size();
  std::size_t segments = path_segments;
  while (segments > fewest_path_segments && segments * numbers > most_path_numbers) segments /= 2;

  std::vector<Path> paths;
  for (const Reference& reference : references)
    paths.push_back({reference.path.start, {reference.path.times.front()}, {{}}, reference.path.scales});
  std::string fault;
  for (std::size_t k = 1; k <= segments && fault.empty(); ++k) {
    const double to = std::lerp(runner.description().start_time, runner.description().final_time,
                                static_cast<double>(k) / static_cast<double>(segments));
    std::vector<RunRequest> requests;
    for (std::size_t i = 0; i < paths.size(); ++i) {
      requests.push_back({&references[i].scheme, paths[i].start, paths[i].states.back(),
                          paths[i].times.back(), to, references[i].steps / segments});
    }
    std::vector<RunOutcome> outcomes = runner.run_surely(requests, deadline);
    if (std::ranges::any_of(outcomes, was_cut_short)) return;
    for (std::size_t i = 0; i < paths.size(); ++i) {
      if (outcomes[i].state.empty()) fault = "fails with: " + printable(outcomes[i].failure);
      paths[i].times.push_back(to);
      paths[i].states.push_back(std::move(outcomes[i].state));
    }
  }
  for (std::size_t i = 0; i < paths.size() && fault.empty(); ++i) {
    const double gap =
        relative_gap(paths[i].states.back(), references[i].path.states.back(), paths[i].scales);
    if (gap > reference_usable * error)
      fault = fmt::format("ends {:.1e} away from one that goes through", gap);
  }
  if (!fault.empty()) {
    warnings.push_back("only whole runs are used, since a run that stops and resumes " + fault);
    return;
  }
  for (std::size_t i = 0; i < paths.size(); ++i) references[i].path = std::move(paths[i]);
}

}  // namespace tabopt::optimizer
