#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include <fmt/format.h>

#include <tabopt/optimizer/design.hpp>
#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/optimizer/search.hpp>
#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/tableau/detail/shell_word.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/threads.hpp>
#include <tabopt/tableau/version.hpp>
#include <tabopt/verify/read_back.hpp>

#include "design/messages.hpp"
#include "extension.hpp"
#include "families/families.hpp"
#include "multistart/checkpoint.hpp"
#include "multistart/driver.hpp"
#include "numerics/cutoff.hpp"
#include "polynomial/direct_design.hpp"
#include "problem/advice.hpp"
#include "problem/specify.hpp"
#include "properties/user_property.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

/// Where work follows the starts, it gets this share of a time limit, but no more than so many seconds.
constexpr double share_for_finishing = 0.1;
constexpr double most_seconds_for_finishing = 5;
/// How long after the deadline that work, and the set-up, are hurried or given up.
constexpr double seconds_until_finishing_ends = 0.6;

/// A design problem, with its built-in parts gathered in their options.
struct Request {
  Problem problem;
  std::vector<ConstraintPointer> constraints;  ///< The user's.
  const DesignObjective& objective;

  [[nodiscard]] bool has_user_parts() const { return !constraints.empty() || objective.function(); }

  /// What no option can state.
  [[nodiscard]] std::string user_parts() const {
    return (objective.function() ? ", with the objective " + objective.name() : "") + mention_of(constraints);
  }

  [[nodiscard]] Specification specification(int stages) const {
    Specification spec = specify(problem, stages);
    if (objective.function()) spec.objective = objective.function();
    std::ranges::copy(constraints, std::back_inserter(spec.constraints));
    return spec;
  }
};

Request request_of(const DesignProblem& design) {
  Problem problem;
  problem.family = design.family.kind;
  problem.stages = design.family.stages;
  problem.order = design.family.order;
  std::vector<DesignProperty> own;
  for (const DesignProperty& property : design.properties) {
    if (property.setting()) {
      property.setting()(problem);
    } else {
      own.push_back(property);
    }
  }
  require(problem.objective == Problem().objective && problem.spectrum.empty(),
          "`objective` and `spectrum` are no properties; give them as the problem's objective");
  problem.objective = design.objective.kind();
  problem.spectrum = design.objective.spectrum();
  return {std::move(problem), user_constraints(own), design.objective};
}

/// The settings that nothing in this problem reads.
std::vector<std::string> idle_settings(const Problem& problem) {
  std::vector<std::string> warnings;
  const auto note = [&](double Problem::*setting, const char* name, bool used, const char* lacking) {
    if (!used && problem.*setting != Problem().*setting)
      warnings.push_back(fmt::format("`{}` has no effect, since this problem has no {}", name, lacking));
  };
  note(&Problem::min_lambda, "min_lambda", problem.has_blend(), "blend");
  note(&Problem::min_weight, "min_weight", problem.has_blend(), "blend");
  note(&Problem::min_diagonal, "min_diagonal", definition_of(problem.family).has_implicit,
       "implicit tableau");
  note(&Problem::max_embedded_ratio, "max_embedded_ratio", problem.embedded_order.value_or(0) > 0,
       "`embedded_order`");
  return warnings;
}

void check_start(const Problem& problem, const Scheme& start) {
  const bool same_parts =
      start.is_pair() == problem.is_pair() &&
      (start.is_pair() || start.explicit_part.has_value() == definition_of(problem.family).has_explicit);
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

/// The problem, asking also for what the starting scheme carries and the problem leaves open.
Problem keeping_extras(Problem problem, const Scheme& start) {
  if (start.claims.embedded_parachute) {
    Problem own = problem;
    own.parachute = Parachute::embedded;
    if (problem.has_blend() && !problem.embedded_order && !problem.stiffly_accurate && !problem.fsal &&
        !problem.implicit_stiffly_accurate)
      problem = own;
  } else if (const int q = start.claims.embedded_order.value_or(0);
             q > 0 && problem.parachute == Parachute::blend) {
    if (!problem.embedded_order && problem.order > 1) problem.embedded_order = std::min(q, problem.order - 1);
  }
  if (!problem.dense_order && start.claims.dense_order)
    problem.dense_order = std::min(*start.claims.dense_order, problem.order);
  return problem;
}

std::string identity_of(const Request& request, const SearchOptions& options) {
  const Problem& problem = request.problem;
  if (options.checkpoint.empty()) return "";
  std::string identity =
      fmt::format("{} {}{}", problem.command_line(), seed_arguments(options), request.user_parts());
  if (options.start)
    identity += ", from a scheme with the checksum " + checksum(scheme_to_json(*options.start));
  if (problem.spectrum.empty()) return identity;
  std::string points;
  for (const std::complex<double> z : problem.spectrum) points += fmt::format("{} {} ", z.real(), z.imag());
  return identity + ", on a spectrum with the checksum " + checksum(points);
}

Plan plan_of(const Request& request, const SearchOptions& options, std::string identity) {
  const Problem& problem = request.problem;
  Plan plan{{}, std::move(identity)};
  // Pins name entries by their indices, as a user's formula may, so they leave no smaller problem to climb
  // from.
  const int lowest = options.start ? static_cast<int>(options.start->stages())
                     : problem.pins.empty() && !request.has_user_parts() ? fewest_stages(problem)
                                                                         : problem.stages;
  for (int stages = lowest; stages <= problem.stages; ++stages) {
    check_cutoff();
    plan.levels.push_back(request.specification(stages));
  }
  if (options.start) plan.start = map_entries(flatten(*options.start, plan.levels.front().layout), to_double);
  return plan;
}

/// Names the scheme, and records the command that finds it again.
void label(Scheme& scheme, const Request& request, const SearchOptions& options,
           const SearchSummary& summary) {
  const Problem& problem = request.problem;
  scheme.name = fmt::format("Order {}, {} stages, {} {:.7g}", problem.order, problem.stages,
                            request.objective.name(), summary.objective);
  scheme.source = fmt::format("tabopt search {} {} --restarts {}", problem.command_line(),
                              seed_arguments(options), std::max<std::uint64_t>(1, summary.restarts));
  if (!problem.spectrum.empty())
    scheme.source += " --spectrum " + detail::shell_word(options.spectrum_argument);
  if (options.start) scheme.source += " --start " + detail::shell_word(options.start_argument);
  scheme.source += request.user_parts();
  const std::string start =
      options.start ? fmt::format(R"(, "start": {})", json_string(options.start->name)) : "";
  scheme.extra.emplace_back(
      "search",
      fmt::format(R"({{"version": "{}", "options": {}, "seed": {}, "restarts": {}, "stopped": "{}"{}}})",
                  version(), json_string(problem.command_line()), options.seed, summary.restarts,
                  name_of(summary.stopped), start));
}

/// Whether work before or after the starts is to be given up.
bool is_overdue(const Deadline& deadline) {
  return deadline.seconds_late() > seconds_until_finishing_ends;
}

/// Does work that precedes the starts, and returns false if it was given up. The ranks of a cluster never
/// give up, since they must reach the driver together.
bool set_up_in_time(const SearchOptions& options, const std::function<void()>& work) {
  return finish_before([&] { return options.cluster == nullptr && is_overdue(options.deadline); }, work);
}

Outcome run_starts(const Request& request, SearchOptions options, std::string identity, bool work_follows) {
  if (work_follows) {
    options.deadline = options.deadline.reserving(
        std::min(share_for_finishing * options.deadline.seconds_left(), most_seconds_for_finishing));
  }
  Plan plan;
  if (!set_up_in_time(options, [&] { plan = plan_of(request, options, std::move(identity)); }))
    return stopped_before_any_start(options.deadline);
  return run_plan(std::move(plan), options);
}

// The two ways to a scheme. The outcome of each has its objective on all of `spectrum`, or else its advice.

Outcome run_restarts(const Request& request, const SearchOptions& options, std::string identity,
                     const std::vector<std::complex<double>>& spectrum) {
  const Problem& problem = request.problem;
  const bool thinned = spectrum.size() > max_deciding_eigenvalues;
  Outcome outcome =
      run_starts(request, options, std::move(identity),
                 thinned || problem.embedded_order.value_or(0) > 0 || problem.dense_order.value_or(0) > 0);
  SearchSummary& summary = outcome.summary;
  if (summary.scheme && thinned) {
    summary.objective = longest_stable_step(summary.scheme->explicit_part.value().tableau, spectrum,
                                            [&] { return is_overdue(options.deadline); });
  }
  if (!summary.scheme && !outcome.cut_short) summary.advice += " " + what_to_relax(problem);
  return outcome;
}

/// The direct construction of a method with the longest step, where that applies.
std::optional<Outcome> run_directly(const Request& request, const SearchOptions& options,
                                    const std::vector<std::complex<double>>& spectrum) {
  if (!is_direct(request.problem, options, request.has_user_parts())) return std::nullopt;
  std::optional<SearchSummary> summary;
  if (!set_up_in_time(options, [&] { summary = design_directly(request.problem, options, spectrum); }))
    return stopped_before_any_start(options.deadline);
  if (!summary) return std::nullopt;
  Outcome outcome;
  outcome.summary = std::move(*summary);
  return outcome;
}

SearchSummary run(Request request, const SearchOptions& options) {
  Problem& problem = request.problem;
  std::string identity = identity_of(request, options);
  std::vector<std::string> notes;
  std::vector<std::complex<double>> spectrum;
  if (!problem.spectrum.empty()) {
    notes.push_back(describe_spectrum(problem.spectrum));
    spectrum = outermost_eigenvalues(problem.spectrum);
    problem.spectrum = deciding_eigenvalues(spectrum);
  }
  std::optional<Outcome> direct = run_directly(request, options, spectrum);
  Outcome outcome =
      direct ? std::move(*direct) : run_restarts(request, options, std::move(identity), spectrum);
  SearchSummary& summary = outcome.summary;
  std::ranges::copy(idle_settings(problem), std::back_inserter(summary.warnings));
  summary.notes = std::move(notes);
  if (!summary.scheme) {
    if (!outcome.cut_short && request.has_user_parts())
      summary.advice += " The search ran" + request.user_parts().substr(1) + ".";
    return summary;
  }
  Scheme& scheme = *summary.scheme;
  const auto overdue = [&] { return is_overdue(options.deadline); };
  // The weights that the search found are certified already, and these only better them.
  finish_before(overdue, [&] {
    if (summary.stopped != StopReason::interrupt) refit_estimate(scheme, problem, options);
    refit_dense_output(scheme, problem.ssp_outputs, options);
  });
  label(scheme, request, options, summary);
  if (std::optional<std::string> fault = read_back_fault(scheme)) {
    summary.scheme.reset();
    summary.advice = std::move(*fault);
    return summary;
  }
  std::ranges::copy(flaws_of(scheme), std::back_inserter(summary.warnings));
  if (request.objective.function()) {
    std::ranges::copy(notes_on_effort(summary), std::back_inserter(summary.notes));
    return summary;
  }
  finish_before(overdue, [&] { report_step(problem, spectrum, summary); });
  if (auto warning = lost_stiff_order(problem, scheme)) summary.warnings.push_back(std::move(*warning));
  std::ranges::copy(notes_on(problem, summary), std::back_inserter(summary.notes));
  return summary;
}

}  // namespace

SearchOptions SearchOptions::started() const {
  SearchOptions running = *this;
  running.deadline = deadline.or_sooner(Deadline(time_limit, interrupted));
  return running;
}

void SearchOptions::check() const {
  if (restarts == 0U) throw InputError("`restarts` must be at least 1");
  if (batch < 1 || batch > 16384) throw InputError("`batch` must be from 1 to 16384");
  check_threads(threads);
  if (time_limit && !(*time_limit > 0)) throw InputError("`time_limit` must be positive");
}

DesignProblem design_problem(const Problem& problem) {
  DesignProblem design{
      {problem.family, problem.stages, problem.order}, {}, {problem.objective, problem.spectrum}};
  // These are the family and the objective.
  Problem stated;
  stated.family = problem.family;
  stated.stages = problem.stages;
  stated.order = problem.order;
  stated.objective = problem.objective;
  for (const ProblemField& field : problem_fields()) {
    std::visit(
        [&](auto member) {
          if (problem.*member != stated.*member)
            design.properties.push_back(DesignProperty::built_in(member, problem.*member));
        },
        field.member);
  }
  return design;
}

SearchSummary search(const Problem& problem, const SearchOptions& options) {
  return search_design(design_problem(problem), options);
}

SearchSummary search_design(const DesignProblem& design, const SearchOptions& options) {
  const SearchOptions running = options.started();
  Request request = request_of(design);
  const Problem& problem = request.problem;
  problem.check();
  running.check();
  SearchSummary refusal;
  refusal.stopped = StopReason::impossible;
  refusal.advice = known_obstacle(problem);
  if (!refusal.advice.empty()) return refusal;
  if (running.start) check_start(problem, *running.start);
  // A search that was begun without the starting scheme's extras, as release 1.0.0 began all, goes on without
  // them.
  if (running.start && !is_checkpoint_of(running.checkpoint, identity_of(request, running)))
    request.problem = keeping_extras(problem, *running.start);
  return run(std::move(request), running);
}

const char* name_of(StopReason reason) {
  constexpr std::array names = {"restarts", "target", "time-limit", "interrupt", "impossible"};
  return names[static_cast<std::size_t>(reason)];
}

}  // namespace tabopt
