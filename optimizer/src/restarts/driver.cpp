#include "restarts/driver.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>

#include "certify/certify.hpp"
#include "restarts/checkpoint.hpp"
#include "restarts/sweep.hpp"

namespace tabopt::optimizer {
namespace {

constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();
constexpr double target_tolerance = 1e-6;
/// The share of an objective that its goal's preference may give up.
constexpr double cost_of_preference = 0.005;
constexpr double seconds_between_checkpoints = 1;
/// How long after the time limit the certification may still look for better digits.
constexpr double grace_seconds = 0.5;

class Driver {
 public:
  Driver(Plan plan, const SearchOptions& options)
      : plan_(std::move(plan)),
        options_(options.started()),
        restarts_(options.restarts.value_or(
            options.time_limit ? unlimited : plan_.default_restarts * (options.target ? 20 : 1))) {
    for (const Specification& spec : plan_.levels)
      ladder_.levels.emplace_back(spec, plan_.anchored && ladder_.levels.empty() ? plan_.start : Entries());
    ladder_.pools.resize(ladder_.levels.size());
  }

  const Pool& explore() {
    begin();
    summary_.stopped = sweep_until_stopped();
    return ladder_.pools.back();
  }

  Outcome run() {
    const Pool& pool = explore();
    if (!best_) best_ = certify_level(ladder_.levels.size() - 1);
    summary_.restarts = pool.starts;
    summary_.feasible = pool.feasible;
    const bool cut_short = summary_.stopped != StopReason::restarts && pool.starts < plan_.default_restarts;
    if (best_) {
      report(*best_);
    } else {
      summary_.advice = cut_short ? "the search was stopped before it found one. Give it more time."
                        : pool.members.empty()
                            ? fmt::format("none of {} starts met the constraints.", pool.starts)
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
    return score / ladder_.levels.back().spec().goal->scale();
  }
  /// The part of a score at this level that is not the objective's.
  [[nodiscard]] double preference_for(const Entries& entries, std::size_t level) const {
    const Specification& spec = ladder_.levels[level].spec();
    return spec.goal->preference(spec, {entries.begin(), entries.end()}).constant();
  }
  [[nodiscard]] double plain_score(double score, const Entries& entries) const {
    return score - preference_for(entries, ladder_.levels.size() - 1);
  }
  [[nodiscard]] double plain_score(const Certified& certified) const {
    return plain_score(certified.score, map_entries(certified.entries, to_double));
  }
  [[nodiscard]] bool must_stop() const { return options_.deadline.passed(); }

  /// A launcher kills its ranks a second after Ctrl-C, and a time limit is meant to be kept.
  [[nodiscard]] bool must_hurry() const { return options_.deadline.reserving(-grace_seconds).passed(); }

  void begin() {
    const std::filesystem::path& path = options_.checkpoint;
    if (saves()) check_writable(path);
    std::error_code ignored;
    if (!path.empty() && std::filesystem::exists(path, ignored)) {
      ladder_.pools = load_checkpoint(
          path, plan_.identity,
          map_entries(plan_.levels, [](const Specification& spec) { return spec.layout.size(); }));
      summary_.resumed = ladder_.pools.back().starts;
    } else if (!plan_.start.empty()) {
      // Ranks and checkpoints must agree on this point, so where they matter the clock may not cut it short.
      const bool shared = !path.empty() || options_.cluster != nullptr;
      if (auto climbed =
              ladder_.levels.front().climb_from(plan_.start, [&] { return !shared && must_stop(); })) {
        climbed->hits = 0;
        ladder_.pools.front().add(std::move(*climbed));
      } else if (!plan_.anchored) {
        summary_.warnings.emplace_back(
            "no scheme near the starting scheme meets the constraints, so it is not used");
      }
    }
  }

  [[nodiscard]] bool saves() const {
    return !options_.checkpoint.empty() && (options_.cluster == nullptr || options_.cluster->rank() == 0);
  }

  /// A disk that fills up must not cost the result. The last good checkpoint stays, and saving is tried
  /// again.
  void save() {
    try {
      if (saves()) save_checkpoint(options_.checkpoint, plan_.identity, ladder_.pools);
    } catch (const InputError& error) {
      if (!std::exchange(save_failed_, true))
        summary_.warnings.push_back(fmt::format(
            "the checkpoint could not always be saved, and the search went on: {}", error.what()));
    }
    saved_at_ = seconds();
  }

  void inherit_all() {
    for (std::size_t level = 0; level < ladder_.levels.size(); ++level) ladder_.inherit(level);
  }

  StopReason sweep_until_stopped() {
    while (true) {
      Sweep sweep(ladder_, restarts_, options_.batch);
      const bool reached = target_reached();
      if (reached || sweep.empty()) {
        save();
        if (!reached) inherit_all();
        return reached ? StopReason::target : StopReason::restarts;
      }
      if (!sweep.run(
              ladder_, options_, [this] { return must_stop(); }, [this] { show_progress(); })) {
        // Only whole sweeps are saved, so that a resumed search repeats an unbroken one.
        save();
        sweep.merge_into(ladder_);
        inherit_all();
        // Another rank may have been the one to stop.
        const bool timed = !options_.deadline.interrupted() && options_.deadline.seconds_left() < infinity;
        return timed ? StopReason::time_limit : StopReason::interrupt;
      }
      sweep.merge_into(ladder_);
      if (seconds() >= saved_at_ + seconds_between_checkpoints) save();
    }
  }

  /// Where a level's best points cannot be certified, the certified scheme of the level below may be better.
  [[nodiscard]] std::optional<Certified> certify_level(std::size_t index) const {
    const Level& level = ladder_.levels[index];
    const Pool& pool = ladder_.pools[index];
    std::optional<Certified> best = certify_best(level, pool, -infinity, {}, [this] { return must_hurry(); });
    if (index == 0 || pool.members.empty() ||
        (best && (must_hurry() || best->score >= pool.members.front().score - acceptable_loss)))
      return best;
    const std::optional<Certified> below = certify_level(index - 1);
    std::optional<Certified> grown =
        below ? embed_exactly(level, ladder_.levels[index - 1], *below) : std::nullopt;
    return grown && (!best || grown->score > best->score) ? grown : best;
  }

  bool target_reached() {
    const Pool& pool = ladder_.pools.back();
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
    const std::size_t top = ladder_.levels.size() - 1;
    best_ = certify_best(ladder_.levels[top], reaching,
                         min_score + preference_for(reaching.members.front().entries, top));
    if (best_ && plain_score(*best_) < min_score) best_.reset();
    uncertifiable_ = std::move(scores);
    return best_.has_value();
  }

  void show_progress() const {
    if (!options_.on_progress) return;
    SearchProgress progress{ladder_.pools.back().starts, std::nullopt,
                            static_cast<int>(plan_.levels.back().layout.stages), std::nullopt, seconds()};
    if (restarts_ != unlimited) progress.planned = restarts_;
    for (std::size_t level = 0; level < ladder_.pools.size(); ++level) {
      if (ladder_.pools[level].members.empty()) continue;
      progress.stages = static_cast<int>(ladder_.levels[level].spec().layout.stages);
      const Candidate& best = ladder_.pools[level].members.front();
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
    for (const Candidate& member : ladder_.pools.back().members) {
      if (plain_score(member.score, member.entries) >= plain - cost_of_preference * std::abs(plain))
        hits += member.hits;
    }
    return std::max(hits, best.hits);
  }

  void report(const Certified& best) {
    const Specification& spec = plan_.levels.back();
    const Scheme& scheme = summary_.scheme.emplace(assemble(spec, best.entries));
    summary_.objective = spec.goal->value(spec, scheme).value_or(objective_of(plain_score(best)));
    summary_.hits = hits_of(best);
    const double top_score = ladder_.pools.back().members.front().score;
    const double loss = std::abs(objective_of(std::max(top_score - best.score, 0.0)));
    if (loss > target_tolerance && summary_.stopped != StopReason::target) {
      summary_.warnings.push_back(
          fmt::format("a point that is better by {:.2g} met the constraints in floating point, but could not "
                      "be certified",
                      loss));
    }
    if (options_.target && summary_.stopped != StopReason::target)
      summary_.warnings.push_back(fmt::format("the target {} was not reached", *options_.target));
  }

  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  Plan plan_;
  SearchOptions options_;
  std::uint64_t restarts_;
  Ladder ladder_;
  double saved_at_ = -infinity;
  bool save_failed_ = false;
  std::vector<double> uncertifiable_;  ///< The scores above the target when certifying them last failed.
  std::optional<Certified> best_;
  SearchSummary summary_;
};

}  // namespace

Outcome run_plan(Plan plan, const SearchOptions& options) {
  return Driver(std::move(plan), options).run();
}

Pool explore(Plan plan, const SearchOptions& options) {
  return Driver(std::move(plan), options).explore();
}

std::string seed_arguments(const SearchOptions& options) {
  return fmt::format("--seed {}{}", options.seed,
                     options.batch != SearchOptions().batch ? fmt::format(" --batch {}", options.batch) : "");
}

}  // namespace tabopt::optimizer
