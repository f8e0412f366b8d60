#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include <tabopt/optimizer/tune.hpp>

#include "design/messages.hpp"
#include "tune/final_trial.hpp"
#include "tune/judging.hpp"
#include "tune/tuning.hpp"
#include "tune/unmet.hpp"

namespace tabopt {
namespace optimizer {
namespace {

/// Shares of the time left: for the choice among the trained schemes, and the most that is kept back from
/// training.
constexpr double share_for_choosing = 0.4;
constexpr double most_share_for_judging = 0.4;
/// What follows training, in runs of the rival's work: for each training path, and for each held-out one.
constexpr double runs_to_choose = 12;
constexpr double runs_to_judge = 26;
/// Where a batch costs the same whatever its size, that work instead takes this share of the races' time.
constexpr double judging_over_racing = 0.3;
constexpr double seconds_to_label = 0.2;

/// For the progress: a round of training runs about 40 schemes on about 8 windows each.
constexpr std::uint64_t runs_per_round = std::uint64_t{40} * 8;
/// And the races and the judging take about this many runs for each start.
constexpr std::uint64_t measuring_runs_per_start = 50;

/// The steps of `tune`, in their order.
class Tuning {
 public:
  Tuning(Equation& equation, const TuneOptions& options) : contest_(equation, options) {
    const Equation::Description& description = contest_.runner.description();
    check_study(description, options);
    if (options.replace) check_shape(*options.replace);
    contest_.set.family =
        family_for(description, options.family,
                   options.replace ? terms_of(rounded_tableaux(*options.replace)) : description.terms);
    const Terms terms = terms_of(contest_.set.family);
    if (options.replace) {
      const std::string& name = options.replace->name;
      contest_.replaced = entrant_of(name.empty() ? "the scheme to replace" : name, *options.replace, terms);
    }
    check_training(contest_.runner, contest_.set.family, options);
    require(description.starts > 1 || description.resumes, single_start_fault);
    contest_.published = catalogue_entrants(terms);
    contest_.summary.equation = description.name;
    contest_.summary.error = options.error;
    contest_.summary.work_is_solves = terms != Terms::explicit_only;
  }

  TuneSummary run(const Trainer& trainer) {
    expect_runs(contest_.runner.description().starts);
    if (hold_races(contest_)) {
      if (const Entrant* chosen = choose(train_by(trainer))) hold_final_trial(*chosen, contest_);
    } else {
      contest_.summary.stopped = stop_reason(contest_.runner, contest_.deadline);
      require(
          contest_.summary.stopped != StopReason::restarts,
          fmt::format("no published scheme reaches an error of {:g} on every run; the runs may not repeat, "
                      "or may fail at random",
                      contest_.options.error));
      contest_.summary.advice =
          contest_.summary.stopped == StopReason::interrupt
              ? "It was interrupted before training began."
              : "The time ended before training began. Allow more time, or give a smaller "
                "problem: a coarser grid or an earlier final time.";
    }
    contest_.summary.keeps_replaced =
        !contest_.summary.tuned && contest_.replaced_standing &&
        contest_.replaced_standing->work() < contest_.rivals.front().standing.work();
    if (!contest_.summary.tuned && contest_.fallback != nullptr) {
      const Entrant& result =
          contest_.summary.keeps_replaced ? contest_.replaced.value() : *contest_.fallback;
      contest_.summary.scheme = result.scheme;
      warn_of_unmet_constraints(result, contest_.set.family, contest_.options, contest_.summary);
    }
    if (contest_.runner.agreed(contest_.deadline.interrupted() ? 1 : 0) > 0)
      contest_.summary.stopped = StopReason::interrupt;
    contest_.summary.runs = contest_.runner.runs();
    contest_.summary.failed_runs = contest_.runner.failed_runs();
    contest_.summary.seconds = contest_.runner.seconds();
    return std::move(contest_.summary);
  }

 private:
  void expect_runs(std::size_t starts) {
    const std::optional<std::uint64_t> rounds = contest_.options.search.restarts;
    contest_.runner.expect_runs(
        rounds ? std::optional(*rounds * runs_per_round + starts * measuring_runs_per_start) : std::nullopt,
        contest_.deadline);
  }

  /// What choosing and judging will take, by the cost of the races.
  double seconds_for_judging() {
    const double seconds = contest_.runner.agreed(contest_.runner.seconds() - contest_.seconds_before_races);
    const auto share_of_span = [](const Track& track) {
      double sum = 0;
      for (const Course& course : track.courses()) sum += course.share;
      return sum;
    };
    const double runs =
        runs_to_choose * (share_of_span(contest_.training.value()) + (contest_.whole ? 1 : 0)) +
        runs_to_judge * share_of_span(contest_.held_out.value());
    const double share =
        runs * contest_.training_leader.work() / (contest_.runner.work() - contest_.work_before_races);
    return std::min(std::max(share, judging_over_racing) * seconds + seconds_to_label,
                    most_share_for_judging * contest_.runner.seconds_left(contest_.deadline));
  }

  Trained train_by(const Trainer& trainer) {
    const Deadline end = contest_.deadline.reserving(seconds_for_judging());
    expect_runs(contest_.set.paths.size() / 2);
    contest_.runner.announce("training");
    Trained trained = trainer(contest_.runner, contest_.set, contest_.options, end);
    const bool made_all_rounds =
        contest_.options.search.restarts && trained.rounds >= *contest_.options.search.restarts;
    contest_.summary.stopped = made_all_rounds || std::isinf(contest_.deadline.seconds_left())
                                   ? StopReason::restarts
                                   : StopReason::time_limit;
    contest_.summary.rounds = trained.rounds;
    std::ranges::copy(trained.warnings, std::back_inserter(contest_.summary.warnings));
    contest_.runner.expect_runs(measuring_runs_per_start * contest_.summary.held_out_runs, {});
    return trained;
  }

  /// On the training paths alone.
  const Entrant* choose(const Trained& trained) {
    if (trained.schemes.empty()) {
      contest_.summary.advice = trained.advice.empty() ? "Training found no scheme." : trained.advice;
      return nullptr;
    }
    for (const Scheme& scheme : trained.schemes)
      trained_.push_back(entrant_of("tuned", scheme, terms_of(contest_.set.family)));
    if (trained_.size() == 1) return &trained_.front();
    contest_.runner.announce("choosing among the trained schemes");
    const std::vector<Standing> standings = contest_.training.value().measure(
        addresses_of(trained_), contest_.options.error,
        most_work_over_rival * contest_.training_leader.work(), contest_.deadline.share(share_for_choosing));
    return standings.empty() ? &trained_.front() : choose_among(standings, contest_.training_leader);
  }

  Contest contest_;
  std::vector<Entrant> trained_;
};

}  // namespace

TuneSummary tune_with(Equation& equation, const TuneOptions& options, const Trainer& trainer) {
  TuneOptions running = options;
  SearchOptions& search = running.search;
  if (!search.time_limit && !search.restarts && std::isinf(search.deadline.seconds_left()))
    search.time_limit = TuneOptions::default_time_limit;
  search = search.started();
  return Tuning(equation, running).run(trainer);
}

}  // namespace optimizer

TuneSummary tune(Equation& equation, const TuneOptions& options) {
  return optimizer::tune_with(equation, options, optimizer::train);
}

}  // namespace tabopt
