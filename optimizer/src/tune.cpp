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
  Tuning(Equation& equation, const TuneOptions& options)
      : options_(options), deadline_(options.search.deadline), runner_(equation, options) {
    const Equation::Description& description = runner_.description();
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
    check_training(runner_, contest_.set.family, options);
    require(description.starts > 1 || description.resumes, single_start_fault);
    contest_.published = catalogue_entrants(terms);
    summary_.equation = description.name;
    summary_.error = options.error;
    summary_.work_is_solves = terms != Terms::explicit_only;
  }

  TuneSummary run(const Trainer& trainer) {
    expect_runs(runner_.description().starts);
    if (hold_races(runner_, options_, contest_, summary_)) {
      if (const Entrant* chosen = choose(train_by(trainer)))
        hold_final_trial(*chosen, runner_, options_, contest_, summary_);
    } else {
      summary_.stopped = stop_reason(runner_, deadline_);
      require(
          summary_.stopped != StopReason::restarts,
          fmt::format("no published scheme reaches an error of {:g} on every run; the runs may not repeat, "
                      "or may fail at random",
                      options_.error));
      summary_.advice = summary_.stopped == StopReason::interrupt
                            ? "It was interrupted before training began."
                            : "The time ended before training began. Allow more time, or give a smaller "
                              "problem: a coarser grid or an earlier final time.";
    }
    summary_.keeps_replaced = !summary_.tuned && contest_.replaced_standing &&
                              contest_.replaced_standing->work() < contest_.rivals.front().standing.work();
    if (!summary_.tuned && contest_.fallback != nullptr) {
      const Entrant& result = summary_.keeps_replaced ? contest_.replaced.value() : *contest_.fallback;
      summary_.scheme = result.scheme;
      warn_of_unmet_constraints(result, contest_.set.family, options_, summary_);
    }
    if (runner_.agreed(deadline_.interrupted() ? 1 : 0) > 0) summary_.stopped = StopReason::interrupt;
    summary_.runs = runner_.runs();
    summary_.failed_runs = runner_.failed_runs();
    summary_.seconds = runner_.seconds();
    return std::move(summary_);
  }

 private:
  void expect_runs(std::size_t starts) {
    const std::optional<std::uint64_t> rounds = options_.search.restarts;
    runner_.expect_runs(
        rounds ? std::optional(*rounds * runs_per_round + starts * measuring_runs_per_start) : std::nullopt,
        deadline_);
  }

  /// What choosing and judging will take, by the cost of the races.
  double seconds_for_judging() {
    const double seconds = runner_.agreed(runner_.seconds() - contest_.seconds_before_races);
    const auto share_of_span = [](const Track& track) {
      double sum = 0;
      for (const Course& course : track.courses()) sum += course.share;
      return sum;
    };
    const double runs =
        runs_to_choose * (share_of_span(contest_.training.value()) + (contest_.whole ? 1 : 0)) +
        runs_to_judge * share_of_span(contest_.held_out.value());
    const double share =
        runs * contest_.training_leader.work() / (runner_.work() - contest_.work_before_races);
    return std::min(std::max(share, judging_over_racing) * seconds + seconds_to_label,
                    most_share_for_judging * runner_.seconds_left(deadline_));
  }

  Trained train_by(const Trainer& trainer) {
    const Deadline end = deadline_.reserving(seconds_for_judging());
    expect_runs(contest_.set.paths.size() / 2);
    runner_.announce("training");
    Trained trained = trainer(runner_, contest_.set, options_, end);
    const bool made_all_rounds = options_.search.restarts && trained.rounds >= *options_.search.restarts;
    summary_.stopped = made_all_rounds || std::isinf(deadline_.seconds_left()) ? StopReason::restarts
                                                                               : StopReason::time_limit;
    summary_.rounds = trained.rounds;
    std::ranges::copy(trained.warnings, std::back_inserter(summary_.warnings));
    runner_.expect_runs(measuring_runs_per_start * summary_.held_out_runs, {});
    return trained;
  }

  /// On the training paths alone.
  const Entrant* choose(const Trained& trained) {
    if (trained.schemes.empty()) {
      summary_.advice = trained.advice.empty() ? "Training found no scheme." : trained.advice;
      return nullptr;
    }
    for (const Scheme& scheme : trained.schemes)
      trained_.push_back(entrant_of("tuned", scheme, terms_of(contest_.set.family)));
    if (trained_.size() == 1) return &trained_.front();
    runner_.announce("choosing among the trained schemes");
    const std::vector<Standing> standings = contest_.training.value().measure(
        addresses_of(trained_), options_.error, most_work_over_rival * contest_.training_leader.work(),
        deadline_.share(share_for_choosing));
    return standings.empty() ? &trained_.front() : choose_among(standings, contest_.training_leader);
  }

  const TuneOptions& options_;
  const Deadline& deadline_;
  Runner runner_;
  TuneSummary summary_;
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
