#include "tune/contest.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "tune/curves.hpp"
#include "tune/judging.hpp"
#include "tune/split.hpp"

namespace tabopt::optimizer {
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
/// The gain is also measured at these multiples of the error, where the reference is this much more accurate.
constexpr std::array other_errors = {10.0, 0.1};
constexpr double least_error_over_reference = 5;
/// The share of the time left for the rivals at those errors.
constexpr double share_for_other_errors = 0.1;

/// What precedes training.
class OpeningRaces {
 public:
  explicit OpeningRaces(Contest& contest) : contest_(contest) {}

  /// Computes the references, and splits them.
  bool prepare() {
    std::vector<Reference> references =
        find_references(contest_.runner, terms_of(contest_.set.family), contest_.options, StartsUse::tuning,
                        contest_.deadline, contest_.summary.warnings);
    if (references.empty()) return false;
    const bool single = references.size() == 1;
    contest_.summary.training_starts = single ? 1 : training_starts_of(references.size());
    contest_.summary.held_out_are_stretches = single;
    divide_paths(contest_.runner, std::span(references).first(contest_.summary.training_starts),
                 contest_.options.error, contest_.deadline, contest_.summary.warnings);
    if (contest_.runner.passed(contest_.deadline)) return false;
    contest_.runner.announce("ranking the published schemes");
    contest_.seconds_before_races = contest_.runner.seconds();
    contest_.work_before_races = contest_.runner.work();
    const double racing_work =
        references[0].work_guess *
        (racing_runs_of_first_start + racing_runs_per_start * static_cast<double>(references.size()));
    const double racing_seconds =
        contest_.runner.agreed(contest_.seconds_before_races) * racing_work / contest_.work_before_races;
    hasty_ = racing_seconds > most_share_for_racing * contest_.runner.seconds_left(contest_.deadline);

    std::optional<Split> split;
    if (single) {
      if (references[0].path.segments() == 1) {
        std::string reason = single_start_fault;
        for (const std::string& warning : contest_.summary.warnings) reason.append(". Here ").append(warning);
        throw InputError(reason);
      }
      const std::vector<Standing> standings =
          race(contest_.whole.emplace(contest_.runner, whole_courses(references)), contest_.options.error,
               contest_.deadline);
      if (standings.empty()) return false;
      contest_.whole_leader = standings.front();
      split = split_path(contest_.runner, references[0], contest_.whole_leader, contest_.options.error,
                         contest_.deadline);
    } else {
      split = split_starts(references);
    }
    if (!split) return false;
    contest_.set.paths = std::move(split->training_paths);
    for (const Course& course : split->training)
      contest_.set.errors.push_back(contest_.options.error * course.allowance);
    contest_.summary.held_out_runs = split->held_out.size();
    contest_.training.emplace(contest_.runner, std::move(split->training));
    contest_.held_out.emplace(contest_.runner, std::move(split->held_out));
    return true;
  }

  /// The precedents on the training paths, and the rivals on the held-out runs. The rivals are measured now,
  /// so that little is left to do after an interrupt. Training sees nothing of them.
  bool find_rivals() {
    std::vector<Standing> standings =
        race(contest_.training.value(), contest_.options.error, contest_.deadline);
    if (standings.empty()) return false;
    contest_.training_leader = standings.front();
    const std::vector<Standing> on_training_paths = standings;
    if (contest_.replaced) {
      const auto own = measure_against(contest_.training.value(), *contest_.replaced,
                                       contest_.training_leader, contest_.options.error, contest_.deadline);
      if (own && own->finished()) standings.push_back(*own);
      std::ranges::stable_sort(standings, {}, &Standing::work);
    }
    for (const Standing& standing : standings) contest_.set.precedents.push_back(standing.ranked());
    for (std::size_t path = 0; path < contest_.set.paths.size(); ++path)
      contest_.set.works.push_back(standings.front().work_on(path));

    Track& track = contest_.held_out.value();
    standings = race(track, contest_.options.error, contest_.deadline);
    if (standings.empty()) return false;
    contest_.rivals.push_back({contest_.options.error, standings.front()});
    // On a single path, the best scheme is the one that leads on the whole of it.
    fall_back_on(contest_.whole ? contest_.whole_leader.entrant
                                : leader_on_both(standings, on_training_paths));
    if (const Standing& best = contest_.whole ? contest_.whole_leader : standings.front();
        best.takes_one_step())
      contest_.summary.warnings.push_back(one_step_warning(best));
    std::vector<Standing> plotted = {standings.front()};
    if (contest_.replaced)
      contest_.replaced_standing = measure_against(track, *contest_.replaced, standings.front(),
                                                   contest_.options.error, contest_.deadline);

    const Deadline soon = contest_.deadline.share(share_for_other_errors);
    const double accuracy = std::ranges::max_element(track.courses(), {}, &Course::accuracy)->accuracy;
    for (const double multiple : other_errors) {
      const double error = multiple * contest_.options.error;
      if (error >= 1 || error < least_error_over_reference * accuracy) continue;
      standings = race(track, error, soon);
      if (standings.empty()) continue;
      contest_.rivals.push_back({error, standings.front()});
      const Entrant* leader = standings.front().entrant;
      if (std::ranges::find(plotted, leader, &Standing::entrant) != plotted.end()) continue;
      if (const auto own = measure_against(track, *leader, plotted.front(), contest_.options.error, soon))
        plotted.push_back(*own);
    }
    if (contest_.replaced_standing) plotted.push_back(*contest_.replaced_standing);
    contest_.summary.curves =
        with_curves(track, plotted, contest_.options.error, contest_.deadline.share(share_for_other_errors));
    return !contest_.runner.passed(contest_.deadline);
  }

 private:
  /// Races the published schemes, and returns those that finished. The leaders of earlier races stay in it to
  /// the end.
  std::vector<Standing> race(Track& track, double error, const Deadline& deadline) {
    std::vector<const Entrant*> field = addresses_of(contest_.published);
    if (contest_.held_out && &track == &*contest_.held_out) {
      const std::vector<const Entrant*> near =
          contest_.training.value().contenders(field, error, contenders_margin);
      std::erase_if(field, [&](const Entrant* entrant) {
        return std::ranges::count(near, entrant) + std::ranges::count(leaders_, entrant) == 0;
      });
    }
    std::vector<Standing> standings =
        track.race(field, leaders_, error,
                   hasty_ || error != contest_.options.error ? hasty_margins : tuning_margins, deadline);
    std::erase_if(standings, [](const Standing& standing) { return !standing.finished(); });
    if (standings.empty()) return {};
    const Entrant* leader = standings.front().entrant;
    if (std::ranges::find(leaders_, leader) == leaders_.end()) leaders_.push_back(leader);
    if (contest_.fallback == nullptr) fall_back_on(leader);
    if (standings.front().crossings.size() < track.courses().size()) return {};
    return standings;
  }

  void fall_back_on(const Entrant* entrant) {
    contest_.fallback = entrant;
    contest_.summary.rival = entrant->name;
  }

  Contest& contest_;
  std::vector<const Entrant*> leaders_;
  bool hasty_ = false;
};

}  // namespace

bool hold_races(Contest& contest) {
  OpeningRaces races(contest);
  return races.prepare() && races.find_rivals();
}

std::optional<Standing> measure_against(Track& track, const Entrant& entrant, const Standing& rival,
                                        double error, const Deadline& deadline) {
  const double most_work = most_work_over_rival * rival.ranked().worst_work.value_or(0);
  std::vector<Standing> standings = track.measure(std::array{&entrant}, error, most_work, deadline);
  return standings.empty() ? std::nullopt : std::optional(std::move(standings.front()));
}

}  // namespace tabopt::optimizer
