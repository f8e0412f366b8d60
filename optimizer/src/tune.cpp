#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include <tabopt/optimizer/tune.hpp>
#include <tabopt/verify/read_back.hpp>

#include "design/messages.hpp"
#include "problem/advice.hpp"
#include "tune/curves.hpp"
#include "tune/judging.hpp"
#include "tune/label.hpp"
#include "tune/split.hpp"
#include "tune/tuning.hpp"
#include "tune/unmet.hpp"
#include "tune/verdict.hpp"

namespace tabopt {
namespace optimizer {
namespace {

/// Only the leaders matter, but one start may mislead.
constexpr Margins tuning_margins = {1.7, 1.3};
/// These serve at the other errors, and everywhere if the races would take more than a share of the time.
/// They take about so many times the work of one run, for the first start and for each.
constexpr Margins hasty_margins = {1.3, 1.15};
constexpr double most_share_for_racing = 0.25;
constexpr double racing_runs_of_first_start = 100;
constexpr double racing_runs_per_start = 30;
/// A scheme races on the held-out runs if the training paths leave it a hope of coming this near to the lead.
constexpr double contenders_margin = 2;
/// A trained scheme that needs more than so many times its rival's work is not measured.
constexpr double most_work_over_rival = 8;
/// The gain is also measured at these multiples of the error, where the reference is this much more accurate.
constexpr std::array other_errors = {10.0, 0.1};
constexpr double least_error_over_reference = 5;

/// Shares of the time left: for the rivals at those errors, for the choice among the trained schemes, and the
/// most that is kept back from training.
constexpr double share_for_other_errors = 0.1;
constexpr double share_for_choosing = 0.4;
constexpr double most_share_for_judging = 0.4;
/// What follows training, in runs of the rival's work: for each training path, and for each held-out one.
constexpr double runs_to_choose = 12;
constexpr double runs_to_judge = 26;
/// Where a batch costs the same whatever its size, that work instead takes this share of the races' time.
constexpr double judging_over_racing = 0.3;
constexpr double seconds_to_label = 0.2;
/// How long judging may go on after an interrupt, and after the time limit.
constexpr double grace_after_interrupt = 1.5;
constexpr double grace_after_time_limit = 0.5;

/// For the progress: a round of training runs about 40 schemes on about 8 windows each.
constexpr std::uint64_t runs_per_round = std::uint64_t{40} * 8;
/// And the races and the judging take about this many runs for each start.
constexpr std::uint64_t measuring_runs_per_start = 50;

/// The best published scheme at one error, on the held-out runs.
struct Rival {
  double error;
  Standing standing;
};

/// The steps of `tune`, in their order.
class Tuning {
 public:
  Tuning(Equation& equation, const TuneOptions& options)
      : options_(options), deadline_(options.search.deadline), runner_(equation, options) {
    const Equation::Description& description = runner_.description();
    check_study(description, options);
    if (options.replace) check_shape(*options.replace);
    family_ = family_for(description, options.family,
                         options.replace ? terms_of(rounded_tableaux(*options.replace)) : description.terms);
    const Terms terms = terms_of(family_);
    if (options.replace) {
      const std::string& name = options.replace->name;
      replaced_ = entrant_of(name.empty() ? "the scheme to replace" : name, *options.replace, terms);
    }
    check_training(runner_, family_, options);
    require(description.starts > 1 || description.resumes, single_start_fault);
    published_ = catalogue_entrants(terms);
    summary_.equation = description.name;
    summary_.error = options.error;
    summary_.work_is_solves = terms != Terms::explicit_only;
  }

  TuneSummary run(const Trainer& trainer) {
    if (prepare() && find_rivals()) {
      if (const Entrant* chosen = choose(train_by(trainer))) judge(*chosen);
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
    summary_.keeps_replaced =
        !summary_.tuned && replaced_standing_ && replaced_standing_->work() < rivals_.front().standing.work();
    if (!summary_.tuned && fallback_ != nullptr) {
      const Entrant& result = summary_.keeps_replaced ? replaced_.value() : *fallback_;
      summary_.scheme = result.scheme;
      warn_of_unmet_constraints(result, family_, options_, summary_);
    }
    if (runner_.agreed(deadline_.interrupted() ? 1 : 0) > 0) summary_.stopped = StopReason::interrupt;
    summary_.runs = runner_.runs();
    summary_.failed_runs = runner_.failed_runs();
    summary_.seconds = runner_.seconds();
    return std::move(summary_);
  }

 private:
  static constexpr const char* single_start_fault =
      "a gain is measured on runs that did not train the scheme, so an equation that cannot resume from a "
      "state needs at least two different starts; give six or more";

  void expect_runs(std::size_t starts) {
    const std::optional<std::uint64_t> rounds = options_.search.restarts;
    runner_.expect_runs(
        rounds ? std::optional(*rounds * runs_per_round + starts * measuring_runs_per_start) : std::nullopt,
        deadline_);
  }

  /// Races the published schemes, and returns those that finished. The leaders of earlier races stay in it to
  /// the end.
  std::vector<Standing> race(Track& track, double error, const Deadline& deadline) {
    std::vector<const Entrant*> field = addresses_of(published_);
    if (held_out_ && &track == &*held_out_) {
      const std::vector<const Entrant*> near = training_.value().contenders(field, error, contenders_margin);
      std::erase_if(field, [&](const Entrant* entrant) {
        return std::ranges::count(near, entrant) + std::ranges::count(leaders_, entrant) == 0;
      });
    }
    std::vector<Standing> standings = track.race(
        field, leaders_, error, hasty_ || error != options_.error ? hasty_margins : tuning_margins, deadline);
    std::erase_if(standings, [](const Standing& standing) { return !standing.finished(); });
    if (standings.empty()) return {};
    const Entrant* leader = standings.front().entrant;
    if (std::ranges::find(leaders_, leader) == leaders_.end()) leaders_.push_back(leader);
    if (fallback_ == nullptr) fall_back_on(leader);
    if (standings.front().crossings.size() < track.courses().size()) return {};
    return standings;
  }

  void fall_back_on(const Entrant* entrant) {
    fallback_ = entrant;
    summary_.rival = entrant->name;
  }

  /// Its standing, or nothing if the deadline passed.
  static std::optional<Standing> measure(Track& track, const Entrant& entrant, const Standing& rival,
                                         double error, const Deadline& deadline) {
    const double most_work = most_work_over_rival * rival.ranked().worst_work.value_or(0);
    std::vector<Standing> standings = track.measure(std::array{&entrant}, error, most_work, deadline);
    return standings.empty() ? std::nullopt : std::optional(std::move(standings.front()));
  }

  /// Computes the references, and splits them.
  bool prepare() {
    expect_runs(runner_.description().starts);

    std::vector<Reference> references = find_references(runner_, terms_of(family_), options_,
                                                        StartsUse::tuning, deadline_, summary_.warnings);
    if (references.empty()) return false;
    const bool single = references.size() == 1;
    summary_.training_starts = single ? 1 : training_starts_of(references.size());
    summary_.held_out_are_stretches = single;
    divide_paths(runner_, std::span(references).first(summary_.training_starts), options_.error, deadline_,
                 summary_.warnings);
    if (runner_.passed(deadline_)) return false;
    runner_.announce("ranking the published schemes");
    seconds_before_races_ = runner_.seconds();
    work_before_races_ = runner_.work();
    const double racing_work =
        references[0].work_guess *
        (racing_runs_of_first_start + racing_runs_per_start * static_cast<double>(references.size()));
    const double racing_seconds = runner_.agreed(seconds_before_races_) * racing_work / work_before_races_;
    hasty_ = racing_seconds > most_share_for_racing * runner_.seconds_left(deadline_);

    std::optional<Split> split;
    if (single) {
      if (references[0].path.segments() == 1) {
        std::string reason = single_start_fault;
        for (const std::string& warning : summary_.warnings) reason.append(". Here ").append(warning);
        throw InputError(reason);
      }
      const std::vector<Standing> standings =
          race(whole_.emplace(runner_, whole_courses(references)), options_.error, deadline_);
      if (standings.empty()) return false;
      whole_leader_ = standings.front();
      split = split_path(runner_, references[0], whole_leader_, options_.error, deadline_);
    } else {
      split = split_starts(references);
    }
    if (!split) return false;
    set_.family = family_;
    set_.paths = std::move(split->training_paths);
    for (const Course& course : split->training) set_.errors.push_back(options_.error * course.allowance);
    summary_.held_out_runs = split->held_out.size();
    training_.emplace(runner_, std::move(split->training));
    held_out_.emplace(runner_, std::move(split->held_out));
    return true;
  }

  /// The precedents on the training paths, and the rivals on the held-out runs. The rivals are measured now,
  /// so that little is left to do after an interrupt. Training sees nothing of them.
  bool find_rivals() {
    std::vector<Standing> standings = race(training_.value(), options_.error, deadline_);
    if (standings.empty()) return false;
    training_leader_ = standings.front();
    const std::vector<Standing> on_training_paths = standings;
    if (replaced_) {
      const auto own = measure(training_.value(), *replaced_, training_leader_, options_.error, deadline_);
      if (own && own->finished()) standings.push_back(*own);
      std::ranges::stable_sort(standings, {}, &Standing::work);
    }
    for (const Standing& standing : standings) set_.precedents.push_back(standing.ranked());
    for (std::size_t path = 0; path < set_.paths.size(); ++path)
      set_.works.push_back(standings.front().work_on(path));

    Track& track = held_out_.value();
    standings = race(track, options_.error, deadline_);
    if (standings.empty()) return false;
    rivals_.push_back({options_.error, standings.front()});
    // On a single path, the best scheme is the one that leads on the whole of it.
    fall_back_on(whole_ ? whole_leader_.entrant : leader_on_both(standings, on_training_paths));
    if (const Standing& best = whole_ ? whole_leader_ : standings.front(); best.takes_one_step())
      summary_.warnings.push_back(one_step_warning(best));
    std::vector<Standing> plotted = {standings.front()};
    if (replaced_)
      replaced_standing_ = measure(track, *replaced_, standings.front(), options_.error, deadline_);

    const Deadline soon = deadline_.share(share_for_other_errors);
    const double accuracy = std::ranges::max_element(track.courses(), {}, &Course::accuracy)->accuracy;
    for (const double multiple : other_errors) {
      const double error = multiple * options_.error;
      if (error >= 1 || error < least_error_over_reference * accuracy) continue;
      standings = race(track, error, soon);
      if (standings.empty()) continue;
      rivals_.push_back({error, standings.front()});
      const Entrant* leader = standings.front().entrant;
      if (std::ranges::find(plotted, leader, &Standing::entrant) != plotted.end()) continue;
      if (const auto own = measure(track, *leader, plotted.front(), options_.error, soon))
        plotted.push_back(*own);
    }
    if (replaced_standing_) plotted.push_back(*replaced_standing_);
    summary_.curves = with_curves(track, plotted, options_.error, deadline_.share(share_for_other_errors));
    return !runner_.passed(deadline_);
  }

  /// What choosing and judging will take, by the cost of the races.
  double seconds_for_judging() {
    const double seconds = runner_.agreed(runner_.seconds() - seconds_before_races_);
    const auto share_of_span = [](const Track& track) {
      double sum = 0;
      for (const Course& course : track.courses()) sum += course.share;
      return sum;
    };
    const double runs = runs_to_choose * (share_of_span(training_.value()) + (whole_ ? 1 : 0)) +
                        runs_to_judge * share_of_span(held_out_.value());
    const double share = runs * training_leader_.work() / (runner_.work() - work_before_races_);
    return std::min(std::max(share, judging_over_racing) * seconds + seconds_to_label,
                    most_share_for_judging * runner_.seconds_left(deadline_));
  }

  Trained train_by(const Trainer& trainer) {
    const Deadline end = deadline_.reserving(seconds_for_judging());
    expect_runs(set_.paths.size() / 2);
    runner_.announce("training");
    Trained trained = trainer(runner_, set_, options_, end);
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
      trained_.push_back(entrant_of("tuned", scheme, terms_of(family_)));
    if (trained_.size() == 1) return &trained_.front();
    runner_.announce("choosing among the trained schemes");
    const std::vector<Standing> standings = training_.value().measure(
        addresses_of(trained_), options_.error, most_work_over_rival * training_leader_.work(),
        deadline_.share(share_for_choosing));
    return standings.empty() ? &trained_.front() : choose_among(standings, training_leader_);
  }

  void judge(const Entrant& chosen) {
    runner_.announce("judging on the held-out runs");
    const Deadline end(std::nullopt, [deadline = deadline_] {
      return deadline.seconds_late() >
             (deadline.interrupted() ? grace_after_interrupt : grace_after_time_limit);
    });
    Track& track = held_out_.value();
    const Standing& rival = rivals_.front().standing;
    const std::optional<Standing> standing = measure(track, chosen, rival, options_.error, end);
    if (standing && !standing->finished()) {
      summary_.advice =
          fmt::format("The tuned scheme gains nothing: on a held-out run it {}.", standing->ranked().failure);
      return;
    }
    const std::optional<MeasuredGain> gain =
        standing ? measure_gain(track, *standing, rival, options_.error, end) : std::nullopt;
    const std::optional<Standing> on_whole =
        whole_ ? measure(*whole_, chosen, whole_leader_, options_.error, end) : std::nullopt;
    if (!standing || !gain || (whole_ && !on_whole)) {
      leave_unjudged(chosen);
      return;
    }
    summary_.gains.push_back(*gain);
    if (replaced_standing_ && replaced_standing_->finished()) {
      summary_.over_replaced = measure_gain(track, *standing, *replaced_standing_, options_.error, end);
    } else if (replaced_standing_) {
      summary_.notes.push_back(fmt::format("{} is too far behind to compare: it {}.",
                                           replaced_standing_->entrant->name,
                                           replaced_standing_->ranked().failure));
    }
    for (const Rival& other : std::span(rivals_).subspan(1)) judge_at(chosen, other, end);
    summary_.curves.insert(summary_.curves.begin(),
                           with_curves(track, std::array{*standing}, options_.error, end).front());

    const Evidence evidence{*gain, *standing, replaced_standing_, on_whole, whole_leader_};
    if (std::optional<std::string> reason = objection_to(evidence)) {
      summary_.advice = std::move(*reason);
    } else if (accept(chosen, claim_of(evidence))) {
      qualify_gain(evidence, runner_.description(), summary_);
    }
    warn_of_few_starts(summary_);
  }

  void judge_at(const Entrant& chosen, const Rival& rival, const Deadline& end) {
    const std::optional<Standing> standing =
        measure(held_out_.value(), chosen, rival.standing, rival.error, end);
    if (!standing) return;
    if (!standing->finished()) {
      summary_.warnings.push_back(
          fmt::format("at an error of {:g} the tuned scheme {}", rival.error, standing->ranked().failure));
    } else if (auto gain = measure_gain(held_out_.value(), *standing, rival.standing, rival.error, end)) {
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

  const TuneOptions& options_;
  const Deadline& deadline_;
  Runner runner_;
  Family family_ = Family::ck;
  TuneSummary summary_;

  std::vector<Entrant> published_;
  std::optional<Entrant> replaced_;
  std::vector<Entrant> trained_;
  std::vector<const Entrant*> leaders_;
  const Entrant* fallback_ = nullptr;  ///< The best published scheme that is known.

  TrainingSet set_;
  std::optional<Track> training_;
  std::optional<Track> held_out_;
  std::optional<Track> whole_;  ///< With a single start: all of its path.
  Standing training_leader_;
  Standing whole_leader_;
  std::vector<Rival> rivals_;  ///< That at the error asked for comes first.
  std::optional<Standing> replaced_standing_;
  double seconds_before_races_ = 0;
  double work_before_races_ = 0;
  bool hasty_ = false;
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
