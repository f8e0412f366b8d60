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

/// What follows the choice of a scheme.
class FinalTrial {
 public:
  FinalTrial(Runner& runner, const TuneOptions& options, Contest& contest, TuneSummary& summary)
      : runner_(runner),
        options_(options),
        deadline_(options.search.deadline),
        contest_(contest),
        summary_(summary) {}

  void judge(const Entrant& chosen) {
    runner_.announce("judging on the held-out runs");
    const Deadline end(std::nullopt, [deadline = deadline_] {
      return deadline.seconds_late() >
             (deadline.interrupted() ? grace_after_interrupt : grace_after_time_limit);
    });
    Track& track = contest_.held_out.value();
    const Standing& rival = contest_.rivals.front().standing;
    const std::optional<Standing> standing = measure_against(track, chosen, rival, options_.error, end);
    if (standing && !standing->finished()) {
      summary_.advice =
          fmt::format("The tuned scheme gains nothing: on a held-out run it {}.", standing->ranked().failure);
      return;
    }
    const std::optional<MeasuredGain> gain =
        standing ? measure_gain(track, *standing, rival, options_.error, end) : std::nullopt;
    const std::optional<Standing> on_whole =
        contest_.whole ? measure_against(*contest_.whole, chosen, contest_.whole_leader, options_.error, end)
                       : std::nullopt;
    if (!standing || !gain || (contest_.whole && !on_whole)) {
      leave_unjudged(chosen);
      return;
    }
    summary_.gains.push_back(*gain);
    if (contest_.replaced_standing && contest_.replaced_standing->finished()) {
      summary_.over_replaced =
          measure_gain(track, *standing, *contest_.replaced_standing, options_.error, end);
    } else if (contest_.replaced_standing) {
      summary_.notes.push_back(fmt::format("{} is too far behind to compare: it {}.",
                                           contest_.replaced_standing->entrant->name,
                                           contest_.replaced_standing->ranked().failure));
    }
    for (const Rival& other : std::span(contest_.rivals).subspan(1)) judge_at(chosen, other, end);
    summary_.curves.insert(summary_.curves.begin(),
                           with_curves(track, std::array{*standing}, options_.error, end).front());

    const Evidence evidence{*gain, *standing, contest_.replaced_standing, on_whole, contest_.whole_leader};
    if (std::optional<std::string> reason = objection_to(evidence)) {
      summary_.advice = std::move(*reason);
    } else if (accept(chosen, claim_of(evidence))) {
      qualify_gain(evidence, runner_.description(), summary_);
    }
    warn_of_few_starts(summary_);
  }

 private:
  void judge_at(const Entrant& chosen, const Rival& rival, const Deadline& end) {
    const std::optional<Standing> standing =
        measure_against(contest_.held_out.value(), chosen, rival.standing, rival.error, end);
    if (!standing) return;
    if (!standing->finished()) {
      summary_.warnings.push_back(
          fmt::format("at an error of {:g} the tuned scheme {}", rival.error, standing->ranked().failure));
    } else if (auto gain =
                   measure_gain(contest_.held_out.value(), *standing, rival.standing, rival.error, end)) {
      summary_.gains.push_back(std::move(*gain));
    }
  }

  void leave_unjudged(const Entrant& chosen) {
    if (stop_reason(runner_, deadline_) != StopReason::interrupt) {
      summary_.stopped = StopReason::time_limit;
      summary_.advice = "The time ended before the tuned scheme had been judged. Allow more time.";
    } else if (accept(chosen, std::nullopt)) {
      summary_.warnings.push_back(
          fmt::format("the interrupt came before the tuned scheme had been judged, so it may be worse than "
                      "{}; `rank` can compare them on other starts",
                      summary_.rival));
    }
  }

  /// Makes it the result, if its file reads back.
  bool accept(const Entrant& chosen, const std::optional<MeasuredGain>& claimed) {
    Scheme scheme = labelled_as_tuned(chosen, summary_, options_.search.seed, claimed);
    if (std::optional<std::string> fault = read_back_fault(scheme)) {
      summary_.advice = std::move(*fault);
      return false;
    }
    std::ranges::copy(flaws_of(scheme), std::back_inserter(summary_.warnings));
    if (claimed) summary_.curves.front().scheme = scheme;
    summary_.scheme = std::move(scheme);
    summary_.tuned = true;
    if (claimed) {
      summary_.rival = claimed->rival;
      summary_.gain = claimed->gain;
    }
    return true;
  }

  Runner& runner_;
  const TuneOptions& options_;
  const Deadline& deadline_;
  Contest& contest_;
  TuneSummary& summary_;
};

}  // namespace

void hold_final_trial(const Entrant& chosen, Runner& runner, const TuneOptions& options, Contest& contest,
                      TuneSummary& summary) {
  FinalTrial(runner, options, contest, summary).judge(chosen);
}

}  // namespace tabopt::optimizer
