// The runs of several schemes on one case.

#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include <tabopt/solver/trials.hpp>
#include <tabopt/tableau/error.hpp>

#include "report/options.hpp"
#include "report/reports.hpp"

namespace tabopt {
namespace reporting {
namespace {

/// A scheme whose runs have been checked, and not yet made.
struct Entry {
  study::Contender contender;
  ComparedScheme description;
  std::function<study::Trial(const study::Resolution&, const ProgressHandler&)> run;
};

/// Each once.
void put_in_rising_order(std::vector<std::size_t>& counts) {
  std::ranges::sort(counts);
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
}

/// The grids of a convergence study; or the one grid of `solve`, for a study in time.
std::vector<std::size_t> default_grids(const CaseRequest& request, bool one) {
  if (request.problem == AnyCase(AdvectionCase::profile)) return {request.profile.size()};
  for (const AdvectionCaseInfo& info : advection_cases()) {
    if (request.problem != AnyCase(info.problem)) continue;
    const std::size_t first = info.coarsest_cells;
    return one ? std::vector{info.cells} : std::vector{first, 2 * first, 4 * first, 8 * first};
  }
  if (one) {
    EulerOptions options = euler_options(request, {});
    options.method.scheme = substepped_imex1(1);
    return {plan_euler(options).grid.x.cells};
  }
  for (const EulerCaseInfo& info : euler_cases()) {
    if (request.problem == AnyCase(info.problem) && info.is_one_dimensional) return {100, 200, 400, 800};
  }
  return {16, 32, 64};
}

/// Pairs the grids with the steps or the solves. A single value serves every run.
std::vector<study::Resolution> resolutions_of(const CaseRequest& request) {
  const bool by_solves = !request.solves.empty();
  const std::vector<std::size_t>& efforts = by_solves ? request.solves : request.steps;
  const std::vector<std::size_t> cells =
      request.cells.empty() ? default_grids(request, !efforts.empty()) : request.cells;
  if (efforts.size() > 1 && cells.size() > 1 && efforts.size() != cells.size())
    throw InputError(by_solves ? "`solves`" : "`steps`",
                     fmt::format("give one value, or one for each of the {} grids", cells.size()));
  std::vector<study::Resolution> resolutions(std::max(cells.size(), efforts.size()));
  for (std::size_t k = 0; k < resolutions.size(); ++k) {
    resolutions[k].cells = cells[std::min(k, cells.size() - 1)];
    if (efforts.empty()) continue;
    (by_solves ? resolutions[k].solves : resolutions[k].steps) = efforts[std::min(k, efforts.size() - 1)];
  }
  return resolutions;
}

std::string run_name(const std::string& label, const study::Resolution& resolution) {
  std::string name = fmt::format("{} on {} cells", label, resolution.cells);
  if (resolution.steps) name += fmt::format(" in {} steps", *resolution.steps);
  if (resolution.solves) name += fmt::format(" with {} solves", *resolution.solves);
  return name;
}

/// Checks each of a scheme's runs, so that no refusal comes after long work.
template <class Options>
Entry checked_entry(Options options, const CaseRequest& request, const NamedScheme& scheme,
                    const std::vector<study::Resolution>& resolutions, const CaseHooks& hooks) {
  options.method = method_of(request, scheme);
  const std::string label = scheme.label();
  const SolveMode mode = options.method.mode;
  MethodPlan method;
  std::vector<std::string> warnings;
  for (const study::Resolution& resolution : resolutions) {
    try {
      const auto plan = study::plan_trial(options, resolution);
      method = plan.method;
      if (auto more = warnings_for(mode, plan); more.size() > warnings.size()) warnings = std::move(more);
    } catch (const InputError& error) {
      throw InputError(run_name(label, resolution), error.what());
    }
  }
  for (const std::string& warning : warnings) hooks.warn(fmt::format("{}: {}", label, warning));
  if (method.candidate_replaced) {
    hooks.warn(fmt::format(
        "{}: its pair is not A-stable, so {} is the top level and the scheme acts only in fallbacks; add "
        ":unlimited or :tvd to its name to judge the scheme itself",
        label, method.candidate_name));
  }
  return {{label, method.parachute_weight},
          {scheme.name, label, mode, method_label(mode, method), fallback_advice(mode, method, scheme.name)},
          [options, label, &hooks, known = warnings.size()](const study::Resolution& resolution,
                                                            const ProgressHandler& on_step) mutable {
            options.on_step = on_step;
            study::Trial trial = study::run_trial(options, resolution);
            if (!resolution.solves || trial.run.failure) return trial;
            // Rejections have made the steps longer than the plan's, perhaps past the certified one.
            const auto actual = warnings_for(options.method.mode,
                                             study::plan_trial(options, {resolution.cells, trial.run.steps}));
            for (; known < actual.size(); ++known) hooks.warn(fmt::format("{}: {}", label, actual[known]));
            return trial;
          }};
}

/// Takes the resolutions in turn, so that an interrupt leaves every scheme with the coarse ones. Returns the
/// failures.
std::vector<std::string> run_entries(std::vector<Entry>& entries,
                                     const std::vector<study::Resolution>& resolutions,
                                     const CaseHooks& hooks) {
  std::vector<std::string> failures;
  for (const study::Resolution& resolution : resolutions) {
    for (Entry& entry : entries) {
      const std::string name = run_name(entry.contender.label, resolution);
      const study::Trial& trial =
          entry.contender.trials.emplace_back(entry.run(resolution, watched(hooks, name)));
      if (!trial.run.failure) continue;
      failures.push_back(fmt::format("{}: {}", name, *trial.run.failure));
      if (hooks.deadline.passed()) return failures;
    }
  }
  return failures;
}

CaseComparison compared_on_grids(const CaseRequest& request, const CaseHooks& hooks) {
  const std::vector<study::Resolution> resolutions = resolutions_of(request);
  std::vector<Entry> entries;
  entries.reserve(request.schemes.size());
  for (const NamedScheme& scheme : request.schemes) {
    entries.push_back(
        request.kind() == CaseKind::advection
            ? checked_entry(advection_options(request), request, scheme, resolutions, hooks)
            : checked_entry(euler_options(request, hooks), request, scheme, resolutions, hooks));
  }
  if (request.candidate && request.schemes.size() > 1)
    hooks.warn("--candidate replaces the pair of every scheme, so each keeps only its own parachute");
  if (request.dt && resolutions.size() > 1)
    hooks.warn("--dt is the same on every grid, so the orders are those in space alone; --cfl refines both");
  CaseComparison comparison{request.problem};
  comparison.norm = request.norm.value_or(comparison.norm);
  comparison.failures = run_entries(entries, resolutions, hooks);
  for (Entry& entry : entries) {
    if (entry.contender.trials.empty()) continue;
    comparison.contenders.push_back(std::move(entry.contender));
    comparison.schemes.push_back(std::move(entry.description));
  }
  return comparison;
}

CaseComparison compared_on_ode(const CaseRequest& request, const CaseHooks& hooks) {
  CaseComparison comparison{request.problem};
  std::vector<Scheme> schemes;
  for (const NamedScheme& named : request.schemes) {
    schemes.push_back(ode_scheme(request, named, hooks));
    comparison.schemes.push_back({named.name, named.label(), ode_mode(request, named), schemes.back().name});
  }
  const study::OdeSweep sweep{std::get<const OdeCase*>(request.problem),
                              ode_parameters(request),
                              request.epsilon,
                              request.steps,
                              request.solves,
                              request.tolerance,
                              request.absolute_tolerance};
  comparison.ode = study::sweep_ode(schemes, sweep, watched(hooks));
  comparison.failures = ode_failures(comparison);
  return comparison;
}

}  // namespace
}  // namespace reporting

CaseComparison compare_on_case(CaseRequest request, const CaseHooks& hooks) {
  using namespace reporting;
  request.prepare(CaseTask::compare);
  for (auto* counts : {&request.cells, &request.steps, &request.solves}) put_in_rising_order(*counts);
  return request.kind() == CaseKind::ode ? compared_on_ode(request, hooks)
                                         : compared_on_grids(request, hooks);
}

}  // namespace tabopt
