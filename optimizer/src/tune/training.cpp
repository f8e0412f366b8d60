#include "tune/training.hpp"

#include <algorithm>
#include <cmath>

#include "extension.hpp"
#include "numerics/cutoff.hpp"
#include "problem/advice.hpp"
#include "tune/training/checkpoint.hpp"
#include "tune/training/population.hpp"

namespace tabopt::optimizer {
namespace {

/// The runs of one scheme may cost so much that this many schemes take this share of the time. The rest is
/// for the descents on the surrogate.
constexpr double schemes_to_run = 1000;
constexpr double share_for_runs = 0.6;
/// Where the rounds are counted, nothing may depend on the clock.
constexpr double work_without_clock = 4000;

constexpr double share_for_starts = 0.15;
constexpr double seconds_to_certify = 0.3;
constexpr double share_for_embedded_weights = 0.03;
/// After the deadline, no further scheme is certified, and after this grace not even the first.
constexpr double seconds_of_grace = 0.6;
constexpr std::size_t finalists = 3;
constexpr double seconds_between_saves = 1;

double work_of_one_scheme(Runner& runner, const TuneOptions& options, const Deadline& deadline) {
  if (options.search.restarts) return work_without_clock;
  const double seconds_per_work = runner.agreed(runner.seconds()) / runner.work();
  return share_for_runs * runner.seconds_left(deadline) / schemes_to_run / seconds_per_work;
}

/// Of the best members, with the least cost first.
std::vector<Scheme> certified_schemes(Runner& runner, const std::vector<Member>& members,
                                      const TuneOptions& options, const Deadline& deadline) {
  std::vector<Scheme> schemes;
  for (const Member& member : members) {
    if (schemes.size() == finalists || (!schemes.empty() && runner.passed(deadline))) break;
    std::optional<Scheme> scheme;
    const bool finished = finish_before([&] { return deadline.seconds_late() > seconds_of_grace; },
                                        [&] { scheme = member.shape->certified(member.entries); });
    if (runner.agreed(finished ? 0 : 1) > 0) break;
    if (!scheme) continue;
    // The weights that training found are certified already, and these only better them.
    SearchOptions refitting = options.search;
    refitting.deadline = deadline;
    finish_before([&] { return deadline.passed(); },
                  [&] {
                    refit_estimate(*scheme, member.shape->problem(), refitting);
                    refit_dense_output(*scheme, member.shape->problem().ssp_outputs, refitting);
                  });
    schemes.push_back(std::move(*scheme));
  }
  return schemes;
}

}  // namespace

void check_training(const Runner& runner, Family family, const TuneOptions& options) {
  Shapes shapes(family, options);
  static_cast<void>(TrainingCheckpoint(runner, family, options).members(shapes));
}

Trained train(Runner& runner, const TrainingSet& set, const TuneOptions& options, const Deadline& deadline) {
  Shapes shapes(set.family, options);
  TrainingCheckpoint checkpoint(runner, set.family, options);
  checkpoint.train_on(set.paths);
  const Problem asked =
      tuning_problem(set.family, options, options.stages.value_or(max_search_stages), max_search_order);
  const double seconds = runner.seconds_left(deadline);
  const bool refits = asked.embedded_order.value_or(0) > 0 && std::isfinite(seconds);
  const Deadline end =
      deadline.reserving(seconds_to_certify + (refits ? share_for_embedded_weights * seconds : 0));
  Population population(runner, set, options.search, shapes, work_of_one_scheme(runner, options, end), end);

  Trained trained;
  trained.rounds = checkpoint.rounds();
  population.admit(checkpoint.members(shapes));
  if (population.members().empty()) population.populate(end.share(share_for_starts));

  const std::optional<std::uint64_t> rounds = options.search.restarts;
  double saved_at = -infinity;
  while (!population.members().empty() && (!rounds || trained.rounds < *rounds) && !runner.passed(end)) {
    population.advance(rounds ? static_cast<double>(trained.rounds) / static_cast<double>(*rounds)
                              : 1 - runner.seconds_left(end) / seconds);
    if (!runner.passed(end)) ++trained.rounds;
    runner.announce_gain(set.precedents.front().work.value() /
                         std::exp(population.finalists().front().cost()));
    if (runner.seconds() < saved_at + seconds_between_saves) continue;
    checkpoint.save(population.finalists(), trained.rounds, trained.warnings);
    saved_at = runner.seconds();
  }
  checkpoint.save(population.finalists(), trained.rounds, trained.warnings);

  trained.schemes = certified_schemes(runner, population.finalists(), options, deadline);
  if (!trained.schemes.empty()) return trained;
  if (!population.members().empty()) {
    trained.advice = "No trained scheme could be certified exactly.";
  } else if (runner.passed(end)) {
    trained.advice =
        "Training was stopped before it had found a scheme that meets the constraints and runs. Give it more "
        "time.";
  } else {
    trained.advice = "Training found no scheme that meets the constraints and runs on this equation. " +
                     what_to_relax(asked);
  }
  return trained;
}

}  // namespace tabopt::optimizer
