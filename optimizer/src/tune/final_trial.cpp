#include "tune/final_trial.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include <tabopt/verify/read_back.hpp>

#include "problem/advice.hpp"
#include "tune/curves.hpp"
#include "tune/judging.hpp"
#include "tune/label.hpp"
#include "tune/verdict.hpp"

namespace tabopt::optimizer {
namespace {

/// How long judging may go on after an interrupt, and after the time limit.
constexpr double grace_after_interrupt = 1.5;
constexpr double grace_after_time_limit = 0.5;

/// Makes it the result, if its file reads back.
bool accept(const Entrant& chosen, Contest& contest, const std::optional<MeasuredGain>& claimed) {
  Scheme scheme = labelled_as_tuned(chosen, contest.summary, contest.options.search.seed, claimed);
  if (std::optional<std::string> fault = read_back_fault(scheme)) {
    contest.summary.advice = std::move(*fault);
    return false;
  }
  std::ranges::copy(flaws_of(scheme), std::back_inserter(contest.summary.warnings));
  if (claimed) contest.summary.curves.front().scheme = scheme;
  contest.summary.scheme = std::move(scheme);
  contest.summary.tuned = true;
  if (claimed) {
    contest.summary.rival = claimed->rival;
    contest.summary.gain = claimed->gain;
  }
  return true;
}

void leave_unjudged(const Entrant& chosen, Contest& contest) {
  if (stop_reason(contest.runner, contest.deadline) != StopReason::interrupt) {
    contest.summary.stopped = StopReason::time_limit;
    contest.summary.advice = "The time ended before the tuned scheme had been judged. Allow more time.";
  } else if (accept(chosen, contest, std::nullopt)) {
    contest.summary.warnings.push_back(
        fmt::format("the interrupt came before the tuned scheme had been judged, so it may be worse than "
                    "{}; `rank` can compare them on other starts",
                    contest.summary.rival));
  }
}

void judge_at(const Entrant& chosen, Contest& contest, const Rival& rival, const Deadline& end) {
  const std::optional<Standing> standing =
      measure_against(contest.held_out.value(), chosen, rival.standing, rival.error, end);
  if (!standing) return;
  if (!standing->finished()) {
    contest.summary.warnings.push_back(
        fmt::format("at an error of {:g} the tuned scheme {}", rival.error, standing->ranked().failure));
  } else if (auto gain =
                 measure_gain(contest.held_out.value(), *standing, rival.standing, rival.error, end)) {
    contest.summary.gains.push_back(std::move(*gain));
  }
}

}  // namespace

void hold_final_trial(const Entrant& chosen, Contest& contest) {
  contest.runner.announce("judging on the held-out runs");
  const Deadline end(std::nullopt, [deadline = contest.deadline] {
    return deadline.seconds_late() >
           (deadline.interrupted() ? grace_after_interrupt : grace_after_time_limit);
  });
  Track& track = contest.held_out.value();
  const Standing& rival = contest.rivals.front().standing;
  const std::optional<Standing> standing = measure_against(track, chosen, rival, contest.options.error, end);
  if (standing && !standing->finished()) {
    contest.summary.advice =
        fmt::format("The tuned scheme gains nothing: on a held-out run it {}.", standing->ranked().failure);
    return;
  }
  const std::optional<MeasuredGain> gain =
      standing ? measure_gain(track, *standing, rival, contest.options.error, end) : std::nullopt;
  const std::optional<Standing> on_whole =
      contest.whole
          ? measure_against(*contest.whole, chosen, contest.whole_leader, contest.options.error, end)
          : std::nullopt;
  if (!standing || !gain || (contest.whole && !on_whole)) {
    leave_unjudged(chosen, contest);
    return;
  }
  contest.summary.gains.push_back(*gain);
  if (contest.replaced_standing && contest.replaced_standing->finished()) {
    contest.summary.over_replaced =
        measure_gain(track, *standing, *contest.replaced_standing, contest.options.error, end);
  } else if (contest.replaced_standing) {
    contest.summary.notes.push_back(fmt::format("{} is too far behind to compare: it {}.",
                                                contest.replaced_standing->entrant->name,
                                                contest.replaced_standing->ranked().failure));
  }
  for (const Rival& other : std::span(contest.rivals).subspan(1)) judge_at(chosen, contest, other, end);
  contest.summary.curves.insert(
      contest.summary.curves.begin(),
      with_curves(track, std::array{*standing}, contest.options.error, end).front());

  const Evidence evidence{*gain, *standing, contest.replaced_standing, on_whole, contest.whole_leader};
  if (std::optional<std::string> reason = objection_to(evidence)) {
    contest.summary.advice = std::move(*reason);
  } else if (accept(chosen, contest, claim_of(evidence))) {
    qualify_gain(evidence, contest.runner.description(), contest.summary);
  }
  warn_of_few_starts(contest.summary);
}

}  // namespace tabopt::optimizer
