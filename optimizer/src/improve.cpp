#include <algorithm>
#include <atomic>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/improve.hpp>
#include <tabopt/tableau/detail/shell_word.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/verify/read_back.hpp>
#include <tabopt/verify/verify.hpp>

#include "certify/certify.hpp"
#include "design/messages.hpp"
#include "extension.hpp"
#include "improve/probes.hpp"
#include "multistart/checkpoint.hpp"
#include "multistart/driver.hpp"
#include "objectives/stiff/stiff_error.hpp"
#include "problem/advice.hpp"
#include "properties/list.hpp"
#include "properties/user_property.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

/// Less is no reason to change a solver, and on the training problems it is chance.
constexpr double least_gain = 1.05;
constexpr int max_added_stages = 4;
/// A search that only the clock would end leaves the rest of its time to the probes, if it has no gain by
/// then.
constexpr double share_before_probes = 0.7;
/// How long after the deadline the result may still be refined.
constexpr double finishing_grace = 0.3;

Problem training_of(const Scheme& scheme, const ImproveOptions& options) {
  Problem problem;
  problem.family = scheme.implicit_part ? Family::dirk : Family::erk;
  problem.objective = scheme.implicit_part ? Objective::stiff_error : Objective::error;
  problem.min_epsilon = options.min_epsilon;
  problem.max_epsilon = options.max_epsilon;
  problem.training_seed = options.training_seed;
  return problem;
}

/// What `release` may name.
std::vector<std::string> property_names(const ImproveOptions& options) {
  std::vector<std::string> names =
      map_entries(kept_properties(), [](const KeptProperty& x) { return std::string(x.name); });
  for (const ConstraintPointer& own : user_constraints(options.properties)) names.push_back(own->name());
  return names;
}

/// The options that differ from their defaults.
std::string arguments_of(const ImproveOptions& options) {
  std::string line;
  const auto add = [&](const char* name, auto member) {
    if (options.*member != ImproveOptions().*member) line += fmt::format(" --{} {}", name, options.*member);
  };
  for (const std::string& name : property_names(options)) {
    if (std::ranges::count(options.release, name) > 0) line += " --release " + detail::shell_word(name);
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
  const std::vector<std::string> names = property_names(options);
  for (const std::string& name : options.release) {
    require(std::ranges::count(names, name) > 0,
            fmt::format("`release`: {} is not a property; choose from {}", excerpt(name),
                        fmt::join(names, ", ")));
  }
  require(options.add_stages >= 0 && options.add_stages <= max_added_stages,
          fmt::format("`add_stages` must be from 0 to {}", max_added_stages));
  check_designable(scheme, options.add_stages);
  require(scheme.implicit_part || arguments_of({.min_epsilon = options.min_epsilon,
                                                .max_epsilon = options.max_epsilon,
                                                .training_seed = options.training_seed}) == arguments_of({}),
          "an explicit method is improved in its error norm, so `min_epsilon`, `max_epsilon` and "
          "`training_seed` do not apply");
  training_of(scheme, options).check();
}

/// Makes the scheme claim what its polished digits have, so that the result must have it too.
Original original_of(Scheme scheme) {
  Report report = verify(scheme);
  const PartReport& part = report.stiff_part();
  if (scheme.implicit_part && part.stability && part.stability->verdict.a_stable)
    scheme.claims.stability = part.stability->verdict.l_stable ? Stability::l_stable : Stability::a_stable;
  const std::optional<OrderReport>& dense = report.pair ? report.pair->dense_order : part.dense_order;
  if (!scheme.claims.dense_order && dense && dense->order > 0) scheme.claims.dense_order = dense->order;
  return {std::move(scheme), std::move(report)};
}

class Improver {
 public:
  Improver(const Scheme& intended, const ImproveOptions& options)
      : original_(original_of(intended)), options_(options), training_(training_of(intended, options)) {
    Specification unused = replacement_for(original_, {}).spec;
    objective_ =
        intended.implicit_part ? stiff_error_beside(intended, training_) : error_objective(training_, unused);
    old_objective_ = objective_->value(unused, intended).value_or(1);
  }

  void run(ImproveSummary& summary) const {
    const ReadingTerms terms{.released = options_.release,
                             .added_stages = static_cast<std::size_t>(options_.add_stages),
                             .constraints = user_constraints(options_.properties)};
    summary.minimised = training_.objective;
    summary.kept = replacement_for(original_, terms).kept;
    summary.original = original_.scheme;
    Outcome outcome = main_search(terms);
    static_cast<SearchSummary&>(summary) = std::move(outcome.summary);
    if (summary.scheme) summary.gain = old_objective_ / summary.objective;
    if (summary.scheme && summary.gain >= least_gain) {
      finish(terms, outcome.entries, summary);
      return;
    }
    summary.scheme.reset();
    summary.gain = std::max(summary.gain, 1.0);
    if (outcome.cut_short || options_.search.deadline.interrupted()) {
      summary.undecided = summary.kept;
      summary.advice = fmt::format(
          "the search was stopped after {} starts, so whether there is one is undecided. Give it more time.",
          summary.restarts);
      return;
    }
    const Cluster* cluster = options_.search.cluster;
    if (cluster != nullptr && cluster->rank() != 0) return;
    const Releases releases = try_releases(summary.kept, [&](const std::vector<std::string>& names) {
      return probe(terms, names, least_gain * summary.gain);
    });
    summary.binding = releases.gaining;
    summary.undecided = releases.undecided;
    summary.advice = fmt::format("{} {}", search_text(summary), releases_text(releases, vanishing_gain()));
    if (options_.add_stages < max_added_stages)
      summary.advice +=
          fmt::format(" `add_stages` {} was not tried, and may make room.", options_.add_stages + 1);
  }

 private:
  [[nodiscard]] Specification specification(const ReadingTerms& terms) const {
    Specification spec = replacement_for(original_, terms).spec;
    spec.objective = objective_;
    return spec;
  }

  [[nodiscard]] Plan plan_for(const ReadingTerms& terms) const {
    Plan plan{
        .levels = {},
        .identity = fmt::format("improve{}, of a scheme with the checksum {}{}", arguments_of(options_),
                                checksum(scheme_to_json(original_.scheme)), mention_of(terms.constraints)),
        .anchored = true,
        .default_restarts = ImproveOptions::default_restarts};
    for (std::size_t added = 0; added <= terms.added_stages; ++added)
      plan.levels.push_back(specification({terms.released, added, terms.slack, terms.constraints}));
    plan.start = map_entries(flatten(original_.scheme, plan.levels.front().layout), to_double);
    return plan;
  }

  [[nodiscard]] Outcome main_search(const ReadingTerms& terms) const {
    SearchOptions search = options_.search;
    if (search.restarts || !search.time_limit) return run_plan(plan_for(terms), search);
    const Deadline early = search.deadline.share(share_before_probes);
    std::atomic<bool> gives_way = false;
    search.on_progress = [&](const SearchProgress& progress) {
      if (options_.search.on_progress) options_.search.on_progress(progress);
      if (early.out_of_time() && progress.restarts >= ImproveOptions::default_restarts &&
          progress.best.value_or(infinity) * least_gain > old_objective_)
        gives_way = true;
    };
    search.deadline = search.deadline.or_sooner(Deadline({}, [&] { return gives_way.load(); }));
    Outcome outcome = run_plan(plan_for(terms), search);
    if (outcome.summary.stopped == StopReason::interrupt && !options_.search.deadline.interrupted())
      outcome.summary.stopped = StopReason::time_limit;
    return outcome;
  }

  /// From this gain on, an error norm is that of a scheme of the next order.
  [[nodiscard]] double vanishing_gain() const {
    return training_.objective == Objective::error ? std::max(old_objective_ / vanishing_error, 1e3)
                                                   : infinity;
  }

  /// The digits to write. Where there is room they do not use the slack, and claim an order that has risen.
  [[nodiscard]] Scheme refined(const ReadingTerms& terms, const std::vector<Coefficient>& entries,
                               bool order_rose, const Deadline& deadline) const {
    const Specification found = specification(terms);
    for (const int rise : {1, 0}) {
      for (const double slack : {-terms.slack, terms.slack}) {
        if (deadline.passed() || (rise == 1 ? !order_rose : slack > 0)) continue;
        Specification spec = specification({terms.released, terms.added_stages, slack, terms.constraints});
        spec.order += rise;
        if (const auto written = round_safely(spec, map_entries(entries, to_double), search_digits))
          return assemble(spec, *written);
      }
    }
    return assemble(found, entries);
  }

  void finish(const ReadingTerms& terms, const std::vector<Coefficient>& entries,
              ImproveSummary& summary) const {
    const Scheme& old = original_.scheme;
    summary.order_rose = summary.gain >= vanishing_gain();
    Scheme scheme =
        refined(terms, entries, summary.order_rose, options_.search.deadline.reserving(-finishing_grace));
    refit_dense_output(scheme, std::ranges::count(summary.kept, "ssp-outputs") > 0, options_.search);
    scheme.name = (old.name.empty() ? "A scheme" : old.name) + ", improved";
    scheme.source =
        fmt::format("tabopt improve {}{} --restarts {}", detail::shell_word(options_.search.start_argument),
                    arguments_of(options_), std::max<std::uint64_t>(1, summary.restarts));
    scheme.source += mention_of(terms.constraints);
    if (!old.source.empty()) scheme.extra.emplace_back("improved_from", json_string(old.source));

    // The remedies are options that only a search has.
    for (const Flaw& flaw : all_flaws(scheme)) summary.warnings.push_back(flaw.what);
    const int order = old.claims.order.value_or(0);
    if (!summary.order_rose) {
      summary.notes = notes_on_effort(summary);
    } else if (scheme.claims.order > order) {
      summary.notes = {
          fmt::format("The order rose from {} to {}, so the two error norms cannot be compared. The new one "
                      "was not minimised: "
                      "improve the result for that.",
                      order, order + 1)};
    } else {
      summary.notes = {
          fmt::format("The error norm all but vanishes, so in effect the order rose to {0}, though only {1} "
                      "is certified. "
                      "'tabopt polish --order {0}' may certify it.",
                      order + 1, order)};
    }
    summary.scheme = std::move(scheme);
    if (std::optional<std::string> fault = read_back_fault(*summary.scheme)) {
      summary.scheme.reset();
      summary.advice = std::move(*fault);
    }
  }

  /// What a few starts reach and certify without these properties.
  [[nodiscard]] Probe probe(ReadingTerms terms, const std::vector<std::string>& names,
                            double worthwhile) const {
    const SearchOptions& given = options_.search;
    if (given.deadline.passed()) return {Probe::Finding::undecided};
    SearchOptions brief;
    brief.restarts = starts_per_probe;
    brief.seed = given.seed;
    brief.batch = given.batch;
    brief.threads = given.threads;
    brief.deadline = given.deadline;
    std::ranges::copy(names, std::back_inserter(terms.released));
    Plan plan = plan_for(terms);
    plan.points_to_certify = 1;
    const SearchSummary found = run_plan(std::move(plan), brief).summary;
    if (found.scheme && old_objective_ / found.objective >= worthwhile)
      return {Probe::Finding::gain, old_objective_ / found.objective};
    return {given.deadline.passed() ? Probe::Finding::undecided : Probe::Finding::no_gain};
  }

  static std::string search_text(const ImproveSummary& summary) {
    if (summary.gain > 1.001) {
      return fmt::format("the best that {} restarts found with its properties gains only {:.3f}.",
                         summary.restarts, summary.gain);
    }
    return fmt::format("none of {} starts gave a certified scheme with its properties and less error.",
                       summary.restarts);
  }

  Original original_;
  const ImproveOptions& options_;
  Problem training_;
  std::shared_ptr<const ObjectiveFunction> objective_;
  double old_objective_ = 1;
};

}  // namespace

std::vector<KeptProperty> kept_properties() {
  std::vector<KeptProperty> kept;
  for (const Property* property : all_properties()) {
    if (property->read != nullptr) kept.push_back({property->name, property->meaning});
  }
  return kept;
}

ImproveSummary improve(const Scheme& scheme, const ImproveOptions& options) {
  check(scheme, options);
  ImproveOptions running = options;
  running.search = options.search.started();
  const Deadline& deadline = running.search.deadline;
  ImproveSummary summary;
  const Intended intended = intended_scheme(scheme, deadline);
  if (!intended.scheme) {
    summary.stopped = stop_reason(deadline, StopReason::impossible);
    summary.advice = "it could not be polished: " + intended.explanation;
    return summary;
  }
  const int order = intended.scheme->claims.order.value_or(0);
  require(order >= 1 && order <= max_search_order,
          fmt::format("the scheme has order {}, and the range is from 1 to {}", order, max_search_order));
  summary.largest_move = intended.largest_move;
  Improver(*intended.scheme, running).run(summary);
  summary.warnings.insert(summary.warnings.begin(), intended.warnings.begin(), intended.warnings.end());
  return summary;
}

}  // namespace tabopt
