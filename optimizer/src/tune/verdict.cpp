#include "tune/verdict.hpp"

#include <cmath>

#include <fmt/format.h>

#include "tune/judging.hpp"

namespace tabopt::optimizer {
namespace {

constexpr std::size_t fewest_trusted_training_starts = 4;
constexpr std::size_t fewest_trusted_held_out_runs = 3;
/// A claim should hold to this factor on other runs.
constexpr double claim_tolerance = 1.3;
/// So stretches may flatter a scheme only by this, as other starts will take their toll too.
constexpr double flattery_tolerance = 1.1;

}  // namespace

std::optional<std::string> objection_to(const Evidence& evidence) {
  const double error = evidence.gain.error;
  if (const auto reason = shortfall_of(evidence.gain))
    return fmt::format("The tuned scheme is no sure gain: on the held-out runs {}.", *reason);
  // The whole path includes what was trained on, so it can refute a gain, but never show one.
  if (const std::optional<Standing>& whole = evidence.on_whole) {
    const std::optional<std::string> reason =
        whole->finished() ? shortfall_of(gain_in_work(*whole, evidence.whole_leader, error))
                          : "it " + whole->ranked().failure;
    if (reason) return fmt::format("The tuned scheme gains on stretches, but on the whole path {}.", *reason);
  }
  if (evidence.replaced && evidence.replaced->finished()) {
    if (const auto reason = shortfall_of(gain_in_work(evidence.standing, *evidence.replaced, error)))
      return fmt::format("The tuned scheme beats the published ones, but on the held-out runs {}.", *reason);
  }
  return std::nullopt;
}

MeasuredGain claim_of(const Evidence& evidence) {
  if (!evidence.on_whole) return evidence.gain;
  const MeasuredGain whole = gain_in_work(*evidence.on_whole, evidence.whole_leader, evidence.gain.error);
  return evidence.gain.gain > flattery_tolerance * whole.gain ? whole : evidence.gain;
}

void qualify_gain(const Evidence& evidence, const Equation::Description& equation, TuneSummary& summary) {
  const RankedScheme ranked = evidence.on_whole.value_or(evidence.standing).ranked();
  const double steps = std::ceil(ranked.work.value_or(0) / ranked.work_per_step);
  const double most_steps = std::ceil(ranked.worst_work.value_or(0) / ranked.work_per_step);
  // An equation that is only run as a whole need not tell its times.
  const double span = std::abs(equation.final_time - equation.start_time);
  summary.notes.push_back(fmt::format(
      "The tuned scheme reached the error in about {:.0f} steps{}{}. It was trained for such a step, and "
      "may gain less with others.",
      steps, equation.resumes ? fmt::format(" of {:.3g}", span / steps) : "",
      most_steps > steps ? fmt::format(", and in {:.0f} from the hardest start", most_steps) : ""));
  if (ranked.limited_by_stability) {
    summary.notes.emplace_back(
        "Stability sets that step, and not the error: with a slightly longer one the run fails. Leave a "
        "margin.");
  }

  const MeasuredGain& gain = evidence.gain;
  if (gain.best_gain > claim_tolerance * gain.gain || gain.gain > claim_tolerance * gain.worst_gain) {
    summary.warnings.push_back(fmt::format(
        "the held-out runs disagree widely, with gains from {:.2f} to {:.2f}, so the mean is uncertain",
        gain.worst_gain, gain.best_gain));
  }
  if (summary.gain < gain.gain) {
    summary.warnings.push_back(
        fmt::format("the held-out stretches flatter the scheme with a gain of {:.2f}, so the gain stated "
                    "is the lesser one on the whole path",
                    gain.gain));
  }
}

void warn_of_few_starts(TuneSummary& summary) {
  if (summary.held_out_are_stretches) {
    summary.warnings.emplace_back(
        "a single start is too few to trust: the gain was measured on other stretches of the same path, "
        "and may not hold from other starts; give eight or more");
  } else if (summary.training_starts < fewest_trusted_training_starts ||
             summary.held_out_runs < fewest_trusted_held_out_runs) {
    summary.warnings.push_back(fmt::format(
        "the starts are too few to trust: {} trained the scheme and {} judged it; give eight or more",
        summary.training_starts, summary.held_out_runs));
  }
}

}  // namespace tabopt::optimizer
