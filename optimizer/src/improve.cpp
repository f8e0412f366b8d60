#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/improve.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/verify/verify.hpp>

#include "certify/certify.hpp"
#include "extension.hpp"
#include "improve/kept.hpp"
#include "objectives/stiff/stiff_error.hpp"
#include "problem/advice.hpp"
#include "problem/messages.hpp"
#include "problem/shell_word.hpp"
#include "problem/structure.hpp"
#include "restarts/checkpoint.hpp"
#include "restarts/driver.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

/// Less is no reason to change a solver, and on the training problems it is chance.
constexpr double least_gain = 1.05;
constexpr std::uint64_t starts_per_probe = 6;

Problem training_of(const Scheme& scheme, const ImproveOptions& options) {
  Problem problem;
  problem.family = scheme.implicit_part ? Family::dirk : Family::erk;
  problem.objective = scheme.implicit_part ? Objective::stiff_error : Objective::error;
  problem.min_epsilon = options.min_epsilon;
  problem.max_epsilon = options.max_epsilon;
  problem.training_seed = options.training_seed;
  return problem;
}

/// The options that differ from their defaults.
std::string arguments_of(const ImproveOptions& options) {
  std::string line;
  const auto add = [&](const char* name, auto member) {
    if (options.*member != ImproveOptions().*member) line += fmt::format(" --{} {}", name, options.*member);
  };
  for (const KeptProperty& property : kept_properties()) {
    if (std::ranges::count(options.release, property.name) > 0)
      line += fmt::format(" --release {}", property.name);
  }
  add("add-stages", &ImproveOptions::add_stages);
  add("min-epsilon", &ImproveOptions::min_epsilon);
  add("max-epsilon", &ImproveOptions::max_epsilon);
  add("training-seed", &ImproveOptions::training_seed);
  return line + " " + seed_arguments(options.search);
}

void check(const Scheme& scheme, const ImproveOptions& options) {
  check_shape(scheme);
  options.search.check();
  require(!options.search.start, "the scheme to improve is the starting scheme");
  const std::vector<std::string_view> names =
      map_entries(kept_properties(), [](const KeptProperty& x) { return x.name; });
  for (const std::string& name : options.release) {
    require(std::ranges::count(names, name) > 0,
            fmt::format("`release`: {} is not a property; choose from {}", excerpt(name),
                        fmt::join(names, ", ")));
  }
  require(options.add_stages >= 0 && options.add_stages <= 4, "`add_stages` must be from 0 to 4");
  check_designable(scheme, options.add_stages);
  require(scheme.implicit_part || arguments_of({.min_epsilon = options.min_epsilon,
                                                .max_epsilon = options.max_epsilon,
                                                .training_seed = options.training_seed}) == arguments_of({}),
          "an explicit method is improved in its error norm, so `min_epsilon`, `max_epsilon` and "
          "`training_seed` do not apply");
  training_of(scheme, options).check();
}

class Improver {
 public:
  Improver(const Scheme& intended, const ImproveOptions& options)
      : original_{intended, verify(intended)}, options_(options), training_(training_of(intended, options)) {
    Specification unused = replacement_for(original_, {}).spec;
    goal_ = intended.implicit_part ? stiff_error_beside(intended, training_) : error_goal(training_, unused);
    old_objective_ = goal_->value(unused, intended).value_or(1);
  }

  void run(ImproveSummary& summary) const {
    const Terms terms{options_.release, static_cast<std::size_t>(options_.add_stages)};
    summary.minimised = training_.objective;
    summary.kept = replacement_for(original_, terms).kept;
    Outcome outcome = run_plan(plan_for(terms), options_.search);
    static_cast<SearchSummary&>(summary) = std::move(outcome.summary);
    if (summary.scheme) summary.gain = old_objective_ / summary.objective;
    if (summary.scheme && summary.gain >= least_gain) {
      summary.scheme = finished(terms, outcome.entries, summary);
      std::ranges::copy(flaws_of(*summary.scheme), std::back_inserter(summary.warnings));
      summary.notes = notes_on_effort(summary);
      return;
    }
    summary.scheme.reset();
    summary.gain = std::max(summary.gain, 1.0);
    if (outcome.cut_short) {
      summary.advice = "the search was stopped before it found a better one. Give it more time.";
      return;
    }
    const Cluster* cluster = options_.search.cluster;
    if (cluster == nullptr || cluster->rank() == 0) summary.binding = what_binds(terms, summary);
    summary.advice = advice_on(summary);
  }

 private:
  [[nodiscard]] Specification specification(const Terms& terms) const {
    Specification spec = replacement_for(original_, terms).spec;
    spec.goal = goal_;
    return spec;
  }

  [[nodiscard]] Plan plan_for(const Terms& terms) const {
    Plan plan{.levels = {},
              .identity = fmt::format("improve{}, of a scheme with the checksum {}", arguments_of(options_),
                                      checksum(scheme_to_json(original_.scheme))),
              .anchored = true,
              .default_restarts = ImproveOptions::default_restarts};
    for (std::size_t added = 0; added <= terms.added_stages; ++added)
      plan.levels.push_back(specification({terms.released, added}));
    plan.start = map_entries(flatten(original_.scheme, plan.levels.front().layout), to_double);
    return plan;
  }

  [[nodiscard]] Scheme finished(Terms terms, const std::vector<Coefficient>& entries,
                                const ImproveSummary& summary) const {
    // Where there is room, the result need not use the slack.
    terms.slack = -terms.slack;
    const Specification strict = specification(terms);
    const auto within = summary.stopped == StopReason::interrupt
                            ? std::nullopt
                            : round_safely(strict, map_entries(entries, to_double), search_digits);
    Scheme scheme = assemble(strict, within.value_or(entries));
    refit_dense_output(scheme, options_.search);
    const Scheme& old = original_.scheme;
    scheme.name = (old.name.empty() ? "A scheme" : old.name) + ", improved";
    scheme.source =
        fmt::format("tabopt improve {}{} --restarts {}", shell_word(options_.search.start_argument),
                    arguments_of(options_), std::max<std::uint64_t>(1, summary.restarts));
    if (!old.source.empty()) scheme.extra.emplace_back("improved_from", json_string(old.source));
    return scheme;
  }

  /// The gain that a few starts reach without these properties.
  [[nodiscard]] double gain_without(Terms terms, const std::vector<std::string>& names) const {
    const SearchOptions& given = options_.search;
    if (given.interrupted && given.interrupted()) return 0;
    SearchOptions brief;
    brief.restarts = starts_per_probe;
    brief.seed = given.seed;
    brief.threads = given.threads;
    brief.interrupted = given.interrupted;
    if (given.time_limit) brief.time_limit = *given.time_limit / 100;
    std::ranges::copy(names, std::back_inserter(terms.released));
    const Pool pool = explore(plan_for(terms), brief);
    return pool.members.empty() ? 0 : old_objective_ * goal_->scale() / pool.members.front().score;
  }

  /// Releases each property in turn. If none gains, it releases all, and takes back each that a gain can
  /// spare.
  [[nodiscard]] std::vector<Binding> what_binds(const Terms& terms, const ImproveSummary& summary) const {
    const double worthwhile = least_gain * summary.gain;
    std::vector<Binding> binding;
    for (const std::string& name : summary.kept) {
      if (const double gain = gain_without(terms, {name}); gain >= worthwhile)
        binding.push_back({name, gain});
    }
    std::ranges::stable_sort(binding, std::greater(), &Binding::gain);
    if (!binding.empty()) return binding;

    std::vector<std::string> together = summary.kept;
    double best = gain_without(terms, together);
    if (best < worthwhile) return {};
    for (const std::string& name : summary.kept) {
      std::vector<std::string> fewer = together;
      std::erase(fewer, name);
      if (const double gain = gain_without(terms, fewer); gain >= worthwhile && !fewer.empty()) {
        together = std::move(fewer);
        best = gain;
      }
    }
    return {{fmt::format("{}", fmt::join(together, ",")), best}};
  }

  static std::string advice_on(const ImproveSummary& summary) {
    const std::string text =
        summary.gain > 1.001
            ? fmt::format("the best that keeps its properties gains only {:.3f}.", summary.gain)
        : summary.feasible > 0
            ? "none was found that keeps its properties and has less error."
            : fmt::format("none of {} starts found another with all its properties.", summary.restarts);
    if (summary.binding.empty())
      return text +
             " Releasing them brought no gain either, so the order conditions bind. `add_stages` 1 makes "
             "room.";
    const auto way = [](const Binding& x) { return fmt::format("{} ({:.3g})", x.name, x.gain); };
    return text +
           fmt::format(" What binds, with the gain if `release` names it: {}. `add_stages` 1 makes room too.",
                       fmt::join(map_entries(summary.binding, way), "; "));
  }

  Original original_;
  const ImproveOptions& options_;
  Problem training_;
  std::shared_ptr<const Goal> goal_;
  double old_objective_ = 1;
};

}  // namespace

ImproveSummary improve(const Scheme& scheme, const ImproveOptions& options) {
  check(scheme, options);
  ImproveSummary summary;
  const Intended intended = intended_scheme(scheme);
  if (!intended.scheme) {
    summary.stopped = StopReason::impossible;
    summary.advice = "its own claims do not hold: " + intended.explanation;
    return summary;
  }
  const int order = intended.scheme->claims.order.value_or(0);
  require(order >= 1 && order <= max_search_order,
          fmt::format("the scheme has order {}, and the range is from 1 to {}", order, max_search_order));
  summary.original = intended.scheme;
  summary.largest_move = intended.largest_move;
  Improver(*intended.scheme, options).run(summary);
  return summary;
}

}  // namespace tabopt
