#include "multistart/driver.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>

#include "certify/certify.hpp"
#include "multistart/checkpoint.hpp"
#include "multistart/sweep.hpp"
#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {
namespace {

constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();
/// A search with a target ends when it gets there, so it may plan this many times the starts.
constexpr std::uint64_t effort_for_target = 20;
/// Certification gives up a little of an objective, and that must not miss a target.
constexpr double target_tolerance = 1e-6;
/// The share of an objective that its preference may give up.
constexpr double cost_of_preference = 0.005;
constexpr double seconds_between_checkpoints = 1;
/// After the deadline, the certification may look for better digits for this long, and is abandoned after
/// this. The rest of a second is for the report; a launcher kills its ranks a second after Ctrl-C.
constexpr double seconds_until_hurry = 0.4;
constexpr double seconds_until_cutoff = 0.65;
/// A search that has run for this long certifies its best point, and again each time its age has doubled.
constexpr double seconds_until_first_certificate = 0.5;

/// The time kept back for the last certification, in units of what the one before took.
constexpr double certification_reserve = 2;

constexpr const char* none_found_yet = "the search was stopped before it found one. Give it more time.";

/// Another rank may have been the one to stop.
StopReason cause_of_stop(const Deadline& deadline) {
  return stop_reason(deadline,
                     deadline.seconds_left() < infinity ? StopReason::time_limit : StopReason::interrupt);
}

class Driver {
 public:
  Driver(Plan plan, const SearchOptions& options)
      : plan_(std::move(plan)),
        options_(options.started()),
        restarts_(options.restarts.value_or(
            options.time_limit ? unlimited
                               : plan_.default_restarts * (options.target ? effort_for_target : 1))) {
    hierarchy_.pools.resize(plan_.levels.size());
  }

  const Pool& explore(bool certifies) {
    const bool ready = on_every_rank(finish_before(overdue_, [this] { begin(); }));
    if (!ready) hierarchy_.pools.assign(plan_.levels.size(), {});
    summary_.stopped = ready ? sweep_until_stopped(certifies) : cause_of_stop(options_.deadline);
    return hierarchy_.pools.back();
  }

  Outcome run() {
    const Pool& pool = explore(true);
    const bool stopped =
        summary_.stopped == StopReason::time_limit || summary_.stopped == StopReason::interrupt;
    if (!best_) certify(stopped);
    summary_.restarts = pool.starts;
    summary_.feasible = pool.feasible;
    const bool cut_short = (stopped && pool.starts < plan_.default_restarts) || (hurried_ && !best_);
    if (best_) {
      report(*best_);
    } else if (pool.members.empty() && !hurried_) {
      summary_.advice =
          cut_short ? none_found_yet : fmt::format("none of {} restarts met the constraints.", pool.starts);
    } else {
      summary_.advice = cut_short ? "the search was stopped before it had certified one. Give it more time."
                                  : "the points found could not be certified exactly.";
    }
    summary_.seconds = seconds();
    Certified best = best_.value_or(Certified());
    return {std::move(summary_), std::move(best.entries), best.score, cut_short};
  }

 private:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
  }
  [[nodiscard]] double objective_of(double score) const {
    return score / plan_.levels.back().objective->scale();
  }
  /// The part of a score at this level that is not the objective's.
  [[nodiscard]] double preference_for(const Entries& entries, std::size_t level) const {
    const Specification& spec = hierarchy_.levels[level].spec();
    return spec.objective->preference(spec, {entries.begin(), entries.end()}).constant();
  }
  [[nodiscard]] double plain_score(double score, const Entries& entries) const {
    return score - preference_for(entries, hierarchy_.levels.size() - 1);
  }
  [[nodiscard]] double plain_score(const Certified& certified) const {
    return plain_score(certified.score, map_entries(certified.entries, to_double));
  }
  [[nodiscard]] bool must_hurry() const { return options_.deadline.seconds_late() > seconds_until_hurry; }

  /// Each rank has its own clock, and all must take the same turn.
  [[nodiscard]] bool on_every_rank(bool holds) const {
    if (options_.cluster == nullptr || options_.cluster->size() == 1) return holds;
    return std::ranges::all_of(options_.cluster->all_gather({holds ? 1.0 : 0.0}),
                               [](const std::vector<double>& answer) { return answer.front() != 0; });
  }

  void begin() {
    const std::filesystem::path& path = options_.checkpoint;
    if (saves()) check_writable(path);
    for (const Specification& spec : plan_.levels)
      hierarchy_.levels.emplace_back(spec,
                                     plan_.anchored && hierarchy_.levels.empty() ? plan_.start : Entries());
    std::error_code ignored;
    if (!path.empty() && std::filesystem::exists(path, ignored)) {
      hierarchy_.pools = load_checkpoint(
          path, plan_.identity,
          map_entries(plan_.levels, [](const Specification& spec) { return spec.layout.size(); }));
      summary_.resumed = hierarchy_.pools.back().starts;
    } else if (!plan_.start.empty()) {
      // Ranks and checkpoints must agree on this point, so where they matter the clock may not cut it short.
      const bool shared = !path.empty() || options_.cluster != nullptr;
      const StopRequest stop = [&] { return !shared && options_.deadline.passed(); };
      if (auto optimum = hierarchy_.levels.front().optimum_from(plan_.start, stop)) {
        optimum->hits = 0;
        hierarchy_.pools.front().add(std::move(*optimum));
      } else if (!plan_.anchored) {
        summary_.warnings.emplace_back(
            stop()
                ? "the search was stopped before it had climbed from the starting scheme, so that is not used"
                : "the climb from the starting scheme did not meet the constraints, so it is not used");
      }
    }
  }

  [[nodiscard]] bool saves() const {
    return !options_.checkpoint.empty() && (options_.cluster == nullptr || options_.cluster->rank() == 0);
  }

  void save() {
    if (saves()) save_or_warn(options_.checkpoint, plan_.identity, hierarchy_.pools, summary_.warnings);
    saved_at_ = seconds();
  }

  void inherit_all() {
    for (std::size_t level = 0; level < hierarchy_.levels.size(); ++level) hierarchy_.inherit(level);
  }

  StopReason sweep_until_stopped(bool certifies) {
    while (true) {
      Sweep sweep(hierarchy_, restarts_, options_.batch);
      const bool reached = target_reached();
      if (reached || sweep.empty()) {
        save();
        if (!reached) inherit_all();
        return reached ? StopReason::target : StopReason::restarts;
      }
      const double shortfall =
          std::max(0.0, certification_reserve * seconds_to_certify_ - seconds_until_hurry);
      if (!sweep.run(hierarchy_, options_, options_.deadline.reserving(shortfall),
                     [this] { show_progress(); })) {
        // Only whole sweeps are saved, so that a resumed search repeats an unbroken one.
        save();
        sweep.merge_into(hierarchy_);
        inherit_all();
        return cause_of_stop(options_.deadline);
      }
      sweep.merge_into(hierarchy_);
      if (seconds() >= saved_at_ + seconds_between_checkpoints) save();
      if (certifies && seconds() >= next_certificate_) keep_best();
    }
  }

  /// Certifies the best point so far in the quickest way, at the fewest stages that have it. That leaves a
  /// result in hand should the deadline allow no other, and tells how much time to reserve for one.
  void keep_best() {
    const std::vector<Pool>& pools = hierarchy_.pools;
    std::size_t index = pools.size() - 1;
    while (index > 0 &&
           (pools[index].members.empty() ||
            (pools[index].members.front().hits == 0 && !pools[index - 1].members.empty() &&
             pools[index - 1].members.front().score >= pools[index].members.front().score - acceptable_loss)))
      --index;
    if (pools[index].members.empty()) return;
    const Candidate& point = pools[index].members.front();
    if (point.score <= kept_point_score_) return;
    const double began = seconds();
    hurried_ = !finish_before(overdue_, [&] {
      Pool one;
      one.members = {point};
      std::optional<Certified> found = certify_best(hierarchy_.levels[index].coordinates(), one.members,
                                                    -infinity, {}, [] { return true; });
      for (; found && index + 1 < pools.size(); ++index)
        found = embed_exactly(hierarchy_.levels[index + 1].coordinates(),
                              hierarchy_.levels[index].coordinates(), *found);
      if (!found) return;
      seconds_to_certify_ = seconds() - began;
      if (!kept_ || found->score > kept_->score) kept_ = std::move(found);
    });
    kept_point_score_ = point.score;
    next_certificate_ = 2 * seconds();
  }

  void certify(bool stopped) {
    if (stopped) keep_best();
    if (!hierarchy_.pools.back().members.empty()) {
      finish_before(overdue_, [this] { best_ = certify_level(hierarchy_.levels.size() - 1); });
      hurried_ = must_hurry();
    }
    // What is in hand depends on the clock, so a search that can be repeated does without it.
    if ((stopped || hurried_) && kept_ && (!best_ || kept_->score > best_->score + acceptable_loss))
      best_ = kept_;
  }

  /// Where a level's best points cannot be certified, the certified scheme of the level below may be better.
  [[nodiscard]] std::optional<Certified> certify_level(std::size_t index) const {
    const Level& level = hierarchy_.levels[index];
    Pool pool = hierarchy_.pools[index];
    pool.members.resize(std::min(pool.members.size(), plan_.points_to_certify));
    std::optional<Certified> best =
        certify_best(level.coordinates(), pool.members, -infinity, {}, [this] { return must_hurry(); });
    if (index == 0 || pool.members.empty() ||
        (best && (must_hurry() || best->score >= pool.members.front().score - acceptable_loss)))
      return best;
    const std::optional<Certified> below = certify_level(index - 1);
    std::optional<Certified> grown =
        below ? embed_exactly(level.coordinates(), hierarchy_.levels[index - 1].coordinates(), *below)
              : std::nullopt;
    return grown && (!best || grown->score > best->score) ? grown : best;
  }

  bool target_reached() {
    const Pool& pool = hierarchy_.pools.back();
    if (!options_.target || pool.members.empty()) return false;
    const double wanted =
        objective_of(1) < 0 ? *options_.target * (1 + target_tolerance) : *options_.target - target_tolerance;
    const double min_score = wanted / objective_of(1);
    Pool reaching = pool;
    std::erase_if(reaching.members, [&](const Candidate& member) {
      return plain_score(member.score, member.entries) < min_score;
    });
    std::vector<double> scores =
        map_entries(reaching.members, [](const Candidate& member) { return member.score; });
    if (scores.empty() || scores == uncertifiable_) return false;
    const std::size_t top = hierarchy_.levels.size() - 1;
    const bool finished = finish_before(overdue_, [&] {
      best_ = certify_best(hierarchy_.levels[top].coordinates(), reaching.members,
                           min_score + preference_for(reaching.members.front().entries, top));
    });
    if (!on_every_rank(finished)) best_.reset();
    if (best_ && plain_score(*best_) < min_score) best_.reset();
    uncertifiable_ = std::move(scores);
    return best_.has_value();
  }

  void show_progress() const {
    if (!options_.on_progress) return;
    SearchProgress progress{hierarchy_.pools.back().starts, std::nullopt,
                            static_cast<int>(plan_.levels.back().layout.stages), std::nullopt, seconds()};
    if (restarts_ != unlimited) progress.planned = restarts_;
    for (std::size_t level = 0; level < hierarchy_.pools.size(); ++level) {
      if (hierarchy_.pools[level].members.empty()) continue;
      progress.stages = static_cast<int>(hierarchy_.levels[level].spec().layout.stages);
      const Candidate& best = hierarchy_.pools[level].members.front();
      progress.best = objective_of(best.score - preference_for(best.entries, level));
    }
    options_.on_progress(progress);
  }

  /// Points that differ in their preference alone are separate members of the pool, but one value of the
  /// objective.
  [[nodiscard]] std::uint64_t hits_of(const Certified& best) const {
    const double plain = plain_score(best);
    if (plain == best.score) return best.hits;
    std::uint64_t hits = 0;
    for (const Candidate& member : hierarchy_.pools.back().members) {
      if (plain_score(member.score, member.entries) >= plain - cost_of_preference * std::abs(plain))
        hits += member.hits;
    }
    return std::max(hits, best.hits);
  }

  void report(const Certified& best) {
    const Specification& spec = plan_.levels.back();
    const Scheme& scheme = summary_.scheme.emplace(assemble(spec, best.entries));
    summary_.objective = spec.objective->value(spec, scheme).value_or(objective_of(plain_score(best)));
    summary_.hits = hits_of(best);
    const Pool& pool = hierarchy_.pools.back();
    const double top_score = pool.members.empty() ? best.score : pool.members.front().score;
    const double loss = std::abs(objective_of(std::max(top_score - best.score, 0.0)));
    if (loss > target_tolerance && summary_.stopped != StopReason::target) {
      summary_.warnings.push_back(fmt::format(
          "a point that is better by {:.2g} met the constraints in floating point, but {}", loss,
          hurried_ ? "the search was stopped before it was certified" : "could not be certified"));
    }
    if (pool.starts == 0 && plan_.levels.size() > 1 && summary_.stopped != StopReason::target) {
      summary_.warnings.push_back(
          fmt::format("the search was stopped before any start with {} stages had finished, so the scheme "
                      "may leave stages unused",
                      spec.layout.stages));
    }
    if (options_.target && summary_.stopped != StopReason::target)
      summary_.warnings.push_back(fmt::format("the target {} was not reached", *options_.target));
  }

  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  Plan plan_;
  SearchOptions options_;
  std::uint64_t restarts_;
  Hierarchy hierarchy_;
  double saved_at_ = -infinity;
  std::vector<double> uncertifiable_;  ///< The scores above the target when certifying them last failed.
  StopRequest overdue_ = [this] { return options_.deadline.seconds_late() > seconds_until_cutoff; };
  std::optional<Certified> kept_;  ///< By `keep_best`.
  double kept_point_score_ = -infinity;
  double seconds_to_certify_ = 0;
  double next_certificate_ = seconds_until_first_certificate;
  bool hurried_ = false;  ///< Whether the deadline cut the last certification short.
  std::optional<Certified> best_;
  SearchSummary summary_;
};

}  // namespace

Outcome run_plan(Plan plan, const SearchOptions& options) {
  return Driver(std::move(plan), options).run();
}

Outcome stopped_before_any_start(const Deadline& deadline) {
  Outcome outcome;
  outcome.summary.stopped = cause_of_stop(deadline);
  outcome.summary.advice = none_found_yet;
  outcome.cut_short = true;
  return outcome;
}

Pool explore(Plan plan, const SearchOptions& options) {
  return Driver(std::move(plan), options).explore(false);
}

std::string seed_arguments(const SearchOptions& options) {
  return fmt::format("--seed {}{}", options.seed,
                     options.batch != SearchOptions().batch ? fmt::format(" --batch {}", options.batch) : "");
}

StopReason stop_reason(const Deadline& deadline, StopReason otherwise) {
  return deadline.interrupted()   ? StopReason::interrupt
         : deadline.out_of_time() ? StopReason::time_limit
                                  : otherwise;
}

}  // namespace tabopt::optimizer
