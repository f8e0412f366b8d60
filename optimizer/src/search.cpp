#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "certify/certify.hpp"
#include "objectives/objective.hpp"
#include "problem/advice.hpp"
#include "problem/shell_word.hpp"
#include "restarts/checkpoint.hpp"
#include "restarts/sweep.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();
constexpr double target_tolerance = 1e-6;
constexpr double seconds_between_checkpoints = 1;

void check_start(const Problem& problem, const Scheme& start) {
  const bool same_parts =
      start.is_pair() == problem.is_pair() &&
      (start.is_pair() || start.explicit_part.has_value() == (problem.family == Family::erk));
  if (!same_parts)
    throw InputError("`start`", excerpt(start.name) + " does not have the tableaux of this `family`");
  const int stages = static_cast<int>(start.stages());
  if (stages > problem.stages || (stages < problem.stages && !problem.pins.empty())) {
    throw InputError(
        "`start`",
        fmt::format("{} has {} stages, but `stages` is {}{}", excerpt(start.name), stages, problem.stages,
                    stages < problem.stages ? ", and with pins they must agree" : ""));
  }
  if (stages < fewest_stages(problem)) {
    throw InputError("`start`", fmt::format("{} has {} stages, too few for order {} in this family",
                                            excerpt(start.name), stages, problem.order));
  }
}

class Search {
 public:
  Search(const Problem& problem, const SearchOptions& options)
      : problem_(problem),
        options_(options),
        restarts_(options.restarts.value_or(
            options.time_limit ? unlimited : SearchOptions::default_restarts * (options.target ? 20 : 1))) {
    // Pins name entries by their indices, so they leave no smaller problem to climb from.
    const int lowest = options.start          ? static_cast<int>(options.start->stages())
                       : problem.pins.empty() ? fewest_stages(problem)
                                              : problem.stages;
    for (int stages = lowest; stages <= problem.stages; ++stages)
      ladder_.levels.emplace_back(specify(problem, stages));
    ladder_.pools.resize(ladder_.levels.size());
  }

  SearchSummary run() {
    begin();
    summary_.stopped = sweep_until_stopped();
    const Pool& pool = ladder_.pools.back();
    if (!best_) best_ = certify_level(ladder_.levels.size() - 1);
    summary_.restarts = pool.starts;
    summary_.feasible = pool.feasible;
    if (best_) {
      report(*best_);
    } else if (summary_.stopped != StopReason::restarts && pool.starts < SearchOptions::default_restarts) {
      summary_.advice = "the search was stopped before it found one. Give it more time.";
    } else {
      summary_.advice = fmt::format("{} {}",
                                    pool.members.empty()
                                        ? fmt::format("none of {} starts met the constraints.", pool.starts)
                                        : "the points found could not be certified exactly.",
                                    what_to_relax(problem_));
    }
    summary_.seconds = seconds();
    return std::move(summary_);
  }

 private:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
  }
  [[nodiscard]] double objective_of(double score) const {
    return score / ladder_.levels.back().spec().goal->scale();
  }
  [[nodiscard]] bool interrupted() const { return options_.interrupted && options_.interrupted(); }
  [[nodiscard]] bool must_stop() const {
    return interrupted() || (options_.time_limit && seconds() >= *options_.time_limit);
  }

  /// The options that determine each start.
  [[nodiscard]] std::string arguments() const {
    std::string line = fmt::format("{} --seed {}", problem_.command_line(), options_.seed);
    if (options_.batch != SearchOptions().batch) line += fmt::format(" --batch {}", options_.batch);
    return line;
  }

  [[nodiscard]] std::string identity() const {
    return arguments() +
           (options_.start ? ", from a scheme with the checksum " + checksum(scheme_to_json(*options_.start))
                           : "");
  }

  void begin() {
    const std::filesystem::path& path = options_.checkpoint;
    std::error_code ignored;
    if (!path.empty() && std::filesystem::exists(path, ignored)) {
      std::vector<std::size_t> sizes;
      for (const Level& level : ladder_.levels) sizes.push_back(level.spec().layout.size());
      ladder_.pools = load_checkpoint(path, identity(), sizes);
      summary_.resumed = ladder_.pools.back().starts;
    } else if (options_.start) {
      const Level& level = ladder_.levels.front();
      if (auto climbed =
              level.climb_from(map_entries(flatten(*options_.start, level.spec().layout), to_double))) {
        climbed->hits = 0;
        ladder_.pools.front().add(std::move(*climbed));
      } else {
        summary_.warnings.emplace_back(
            "no scheme near the starting scheme meets the constraints, so it is not used");
      }
    }
    if (saves()) check_writable(path);
  }

  [[nodiscard]] bool saves() const {
    return !options_.checkpoint.empty() && (options_.cluster == nullptr || options_.cluster->rank() == 0);
  }

  void save() {
    if (saves()) save_checkpoint(options_.checkpoint, identity(), ladder_.pools);
    saved_at_ = seconds();
  }

  StopReason sweep_until_stopped() {
    while (true) {
      Sweep sweep(ladder_, restarts_, options_.batch);
      const bool reached = target_reached();
      if (reached || sweep.empty()) {
        save();
        return reached ? StopReason::target : StopReason::restarts;
      }
      if (!sweep.run(
              ladder_, options_, [this] { return must_stop(); }, [this] { show_progress(); })) {
        // Only whole sweeps are saved, so that a resumed search repeats an unbroken one.
        save();
        sweep.merge_into(ladder_);
        for (std::size_t level = 0; level < ladder_.levels.size(); ++level) ladder_.inherit(level);
        return interrupted() || !options_.time_limit ? StopReason::interrupt : StopReason::time_limit;
      }
      sweep.merge_into(ladder_);
      if (seconds() >= saved_at_ + seconds_between_checkpoints) save();
    }
  }

  /// Where a level's best points cannot be certified, the certified scheme of the level below may be better.
  [[nodiscard]] std::optional<Certified> certify_level(std::size_t index) const {
    const Level& level = ladder_.levels[index];
    const Pool& pool = ladder_.pools[index];
    std::optional<Certified> best = certify_best(level, pool);
    if (index == 0 || pool.members.empty() ||
        (best && best->score >= pool.members.front().score - acceptable_loss))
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
    std::vector<double> scores;
    for (const Candidate& member : pool.members) {
      if (member.score >= min_score) scores.push_back(member.score);
    }
    if (scores == uncertifiable_) return false;
    best_ = certify_best(ladder_.levels.back(), pool, min_score);
    uncertifiable_ = std::move(scores);
    return best_.has_value();
  }

  void show_progress() const {
    if (!options_.on_progress) return;
    SearchProgress progress{ladder_.pools.back().starts, std::nullopt, problem_.stages, std::nullopt,
                            seconds()};
    if (restarts_ != unlimited) progress.planned = restarts_;
    for (std::size_t level = 0; level < ladder_.pools.size(); ++level) {
      if (ladder_.pools[level].members.empty()) continue;
      progress.stages = static_cast<int>(ladder_.levels[level].spec().layout.stages);
      progress.best = objective_of(ladder_.pools[level].members.front().score);
    }
    options_.on_progress(progress);
  }

  void report(const Certified& best) {
    summary_.objective = objective_of(best.score);
    summary_.hits = best.hits;
    Scheme& scheme = summary_.scheme.emplace(assemble(ladder_.levels.back().spec(), best.entries));
    scheme.name = fmt::format("Order {}, {} stages, {} {:.7g}", problem_.order, problem_.stages,
                              name_of(problem_.objective), summary_.objective);
    scheme.source = fmt::format("tabopt search {} --restarts {}", arguments(),
                                std::max<std::uint64_t>(1, summary_.restarts));
    const std::string start =
        options_.start ? fmt::format(R"(, "start": {})", json_string(options_.start->name)) : "";
    if (options_.start) scheme.source += " --start " + shell_word(options_.start_argument);
    scheme.extra.emplace_back(
        "search",
        fmt::format(R"({{"version": "{}", "options": {}, "seed": {}, "restarts": {}, "stopped": "{}"{}}})",
                    TABOPT_VERSION, json_string(problem_.command_line()), options_.seed, summary_.restarts,
                    name_of(summary_.stopped), start));
    for (std::string& flaw : flaws_of(scheme)) summary_.warnings.push_back(std::move(flaw));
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
  const Problem& problem_;
  const SearchOptions& options_;
  std::uint64_t restarts_;
  Ladder ladder_;
  double saved_at_ = -infinity;
  std::vector<double> uncertifiable_;  ///< The scores above the target when certifying them last failed.
  std::optional<Certified> best_;
  SearchSummary summary_;
};

}  // namespace

void SearchOptions::check() const {
  if (restarts == 0U) throw InputError("`restarts` must be at least 1");
  if (batch < 1 || batch > 16384) throw InputError("`batch` must be from 1 to 16384");
  if (threads < 0 || threads > 4096)
    throw InputError("`threads` must be from 1 to 4096, or 0 for every core");
  if (time_limit && !(*time_limit > 0)) throw InputError("`time_limit` must be positive");
}

SearchSummary search(const Problem& problem, const SearchOptions& options) {
  problem.check();
  options.check();
  SearchSummary refusal;
  refusal.stopped = StopReason::impossible;
  refusal.advice = known_obstacle(problem);
  if (!refusal.advice.empty()) return refusal;
  if (options.start) check_start(problem, *options.start);
  return Search(problem, options).run();
}

const char* name_of(StopReason reason) {
  constexpr std::array names = {"restarts", "target", "time-limit", "interrupt", "impossible"};
  return names[static_cast<std::size_t>(reason)];
}

}  // namespace tabopt
