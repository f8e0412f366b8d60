#include "tune/training.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "extension.hpp"
#include "multistart/checkpoint.hpp"
#include "numerics/cutoff.hpp"
#include "problem/advice.hpp"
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

/// Keeps the members and the number of rounds. What the surrogate has learnt is far larger, and is learnt
/// again.
class TrainingCheckpoint {
 public:
  TrainingCheckpoint(const Runner& runner, Family family, const TuneOptions& options)
      : path_(options.search.checkpoint),
        saves_(!path_.empty() && (options.search.cluster == nullptr || options.search.cluster->rank() == 0)),
        identity_(fmt::format(
            "tune {} --error {} --seed {} {}", runner.description().name, options.error, options.search.seed,
            tuning_problem(family, options, options.stages.value_or(0), options.order.value_or(0))
                .command_line())) {
    if (saves_) check_writable(path_);
  }

  /// Throws InputError if the file is damaged, or of another request.
  [[nodiscard]] std::pair<std::vector<Member>, std::uint64_t> load(Shapes& shapes) const {
    std::error_code ignored;
    if (path_.empty() || !std::filesystem::exists(path_, ignored)) return {};
    const Pool pool = load_checkpoint(path_, identity_, {any_size}).front();
    std::vector<Member> members;
    for (const Candidate& saved : pool.members) {
      const Shape* shape =
          saved.hits / orders <= max_search_stages
              ? shapes.find(static_cast<int>(saved.hits / orders), static_cast<int>(saved.hits % orders))
              : nullptr;
      if (shape == nullptr || saved.entries.size() != shape->spec().layout.size() || !(saved.score >= 1))
        throw InputError(path_.string(), "the checkpoint is damaged: a scheme does not fit this request");
      members.push_back({shape, saved.entries, saved.score});
    }
    return {std::move(members), pool.starts};
  }

  /// A member's steps take the place of a score, and its shape that of the hits.
  void save(const std::vector<Member>& members, std::uint64_t rounds, std::vector<std::string>& warnings) {
    if (!saves_ || members.empty()) return;
    Pool pool{{}, rounds, 0};
    for (const Member& member : members) {
      const Problem& problem = member.shape->problem();
      pool.members.push_back({member.steps, member.entries, problem.stages * orders + problem.order});
    }
    save_or_warn(path_, identity_, {pool}, warnings);
  }

 private:
  static constexpr std::uint64_t orders = 100;

  std::filesystem::path path_;
  bool saves_;
  std::string identity_;
};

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
  static_cast<void>(TrainingCheckpoint(runner, family, options).load(shapes));
}

Trained train(Runner& runner, const TrainingSet& set, const TuneOptions& options, const Deadline& deadline) {
  Shapes shapes(set.family, options);
  TrainingCheckpoint checkpoint(runner, set.family, options);
  const Problem asked =
      tuning_problem(set.family, options, options.stages.value_or(max_search_stages), max_search_order);
  const double seconds = runner.seconds_left(deadline);
  const bool refits = asked.embedded_order.value_or(0) > 0 && std::isfinite(seconds);
  const Deadline end =
      deadline.reserving(seconds_to_certify + (refits ? share_for_embedded_weights * seconds : 0));
  Population population(runner, set, options.search, shapes, work_of_one_scheme(runner, options, end), end);

  Trained trained;
  std::vector<Member> saved;
  std::tie(saved, trained.rounds) = checkpoint.load(shapes);
  population.admit(std::move(saved));
  if (population.members().empty()) population.populate(end.share(share_for_starts));

  const std::optional<std::uint64_t> rounds = options.search.restarts;
  double saved_at = -infinity;
  while (!population.members().empty() && (!rounds || trained.rounds < *rounds) && !runner.passed(end)) {
    population.advance(rounds ? static_cast<double>(trained.rounds) / static_cast<double>(*rounds)
                              : 1 - runner.seconds_left(end) / seconds);
    if (!runner.passed(end)) ++trained.rounds;
    runner.announce_gain(set.precedents.front().ranked.work.value() /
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
