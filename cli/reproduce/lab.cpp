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

void Lab::require_time() const {
  if (should_stop()) throw Breakdown("stopped before it had finished");
}

AdvectionSummary Lab::run(AdvectionOptions options) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  options.method.reuse_stages = false;
  // How far an unlimited run grows is one of the findings.
  if (options.method.mode == SolveMode::unlimited) options.most_overshoot = infinity;
  options.on_step = monitor_.watch("  " + options.method.scheme.name);
  AdvectionSummary summary = solve_advection(options);
  require_time();
  if (options.method.mode != SolveMode::unlimited) require_success(summary, options.method);
  if (summary.failure) {
    summary.errors = {infinity, infinity, infinity};
    summary.overshoot_error = infinity;
  }
  return summary;
}

EulerSummary Lab::run(EulerOptions options) {
  options.threads = threads_;
  options.method.reuse_stages = false;
  options.on_step = monitor_.watch("  " + options.method.scheme.name);
  options.reference_deadline = monitor_.deadline();
  EulerSummary summary = solve_euler(options);
  require_time();
  require_success(summary, options.method);
  return summary;
}

SearchSummary Lab::run(const Problem& problem) {
  SearchOptions options;
  options.threads = threads_;
  options.restarts = by_size<std::uint64_t>(64, SearchOptions::default_restarts, 5000);
  options.on_progress = [this](const SearchProgress& now) {
    monitor_.show(fmt::format("  {} restarts", now.restarts));
  };
  options.seed = seed_;
  options.interrupted = [this] { return should_stop(); };
  SearchSummary summary = search(problem, options);
  require_time();
  if (!summary.scheme) throw Breakdown("the search found no scheme: " + summary.advice);
  return summary;
}

}  // namespace tabopt::cli::paper
