#include "reproduce/lab.hpp"

#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>

namespace tabopt::cli::paper {
namespace {

void require_success(const RunSummary& run, const Method& method) {
  if (run.failure) throw Breakdown(fmt::format("{} broke down: {}", method.scheme.name, *run.failure));
}

}  // namespace

Method Named::method() const {
  Method result{catalogue_scheme(scheme).value(), mode};
  if (candidate != nullptr) result.candidate = catalogue_scheme(candidate);
  return result;
}

ProgressHandler Lab::progress(const Method& method, std::size_t cells) {
  return [this, name = method.scheme.name, cells](const RunProgress& now) {
    if (line_.due()) line_.show(fmt::format("  {} on {} cells: {:.0f}%", name, cells, 100 * now.fraction));
    return true;
  };
}

AdvectionSummary Lab::run(AdvectionOptions options) {
  options.on_step = progress(options.method, options.cells.value_or(0));
  AdvectionSummary summary = solve_advection(options);
  if (options.method.mode != SolveMode::unlimited) require_success(summary, options.method);
  if (summary.failure) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    summary.errors = {infinity, infinity, infinity};
    summary.overshoot_error = infinity;
  }
  return summary;
}

EulerSummary Lab::run(EulerOptions options) {
  options.threads = threads_;
  options.on_step = progress(options.method, plan_euler(options).grid.cells());
  EulerSummary summary = solve_euler(options);
  require_success(summary, options.method);
  return summary;
}

SearchSummary Lab::run(const Problem& problem) {
  SearchOptions options;
  options.threads = threads_;
  options.restarts = by_size<std::uint64_t>(64, SearchOptions::default_restarts, 5000);
  options.on_progress = [this](const SearchProgress& now) {
    if (line_.due()) line_.show(fmt::format("  {} restarts", now.restarts));
  };
  SearchSummary summary = search(problem, options);
  if (!summary.scheme) throw Breakdown("the search found no scheme: " + summary.advice);
  return summary;
}

}  // namespace tabopt::cli::paper
