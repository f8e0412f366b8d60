#include "tune/runner.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "multistart/parallel.hpp"

namespace tabopt::optimizer {
namespace {

/// The pace of a phase is trusted after so many seconds of it. Until then that of the whole study serves.
constexpr double seconds_to_learn_pace = 1;

/// A kind of failure is taken for the scheme's own once so many second tries have failed too, and none
/// helped.
constexpr int most_retries_in_vain = 12;
constexpr int most_retries_of_a_run = 3;

/// Messages that differ only in their numbers are of one kind.
std::string kind_of_failure(std::string message) {
  std::erase_if(message, [](unsigned char c) { return std::isalpha(c) == 0 || c == 'e'; });
  return message;
}

/// A cluster carries only doubles, so an outcome goes as the length of its state, that state, and the bytes
/// of its message.
std::vector<double> packed_outcome(const RunOutcome& outcome) {
  std::vector<double> message = {static_cast<double>(outcome.state.size())};
  message.insert(message.end(), outcome.state.begin(), outcome.state.end());
  for (const char byte : outcome.failure) message.push_back(static_cast<unsigned char>(byte));
  return message;
}

RunOutcome unpacked_outcome(std::span<const double> message) {
  const auto state = message.subspan(1, static_cast<std::size_t>(message[0]));
  RunOutcome outcome{{state.begin(), state.end()}};
  for (const double byte : message.subspan(1 + state.size()))
    outcome.failure += static_cast<char>(static_cast<unsigned char>(byte));
  return outcome;
}

}  // namespace

Runner::Runner(Equation& equation, const StudyOptions& options)
    : equation_(equation), options_(options), description_(equation.description()) {}

std::vector<RunOutcome> Runner::run_on_all_ranks(std::span<const RunRequest> requests,
                                                 const Deadline& deadline) {
  const auto run_here = [&](std::span<const RunRequest> some) {
    if (some.empty() || deadline.passed()) return std::vector<RunOutcome>(some.size());
    std::vector<RunOutcome> outcomes = equation_.run(some, options_.search.threads, deadline);
    if (outcomes.size() != some.size()) throw std::logic_error("an equation must answer each request once");
    return outcomes;
  };
  Cluster* cluster = options_.search.cluster;
  if (cluster == nullptr) return run_here(requests);

  // Neighbours cost about the same, so they are dealt out in turn.
  const auto ranks = static_cast<std::size_t>(cluster->size());
  const auto rank = static_cast<std::size_t>(cluster->rank());
  std::vector<RunRequest> mine;
  for (std::size_t k = rank; k < requests.size(); k += ranks) mine.push_back(requests[k]);
  std::vector<RunOutcome> outcomes = run_here(mine);
  std::vector<std::vector<double>> messages(requests.size());
  for (std::size_t k = 0; k < outcomes.size(); ++k) messages[rank + k * ranks] = packed_outcome(outcomes[k]);
  exchange_results(messages, *cluster);
  outcomes.resize(requests.size());
  std::ranges::transform(messages, outcomes.begin(), unpacked_outcome);
  return outcomes;
}

std::vector<RunOutcome> Runner::run(std::span<const RunRequest> requests, const Deadline& deadline) {
  if (requests.empty()) return {};
  std::vector<RunOutcome> outcomes = run_on_all_ranks(requests, deadline);
  for (std::size_t k = 0; k < outcomes.size(); ++k) {
    RunOutcome& outcome = outcomes[k];
    const std::size_t length = outcome.state.size();
    if (length > 0 && unknowns_ > 0 && length != unknowns_) {
      outcome = {{}, fmt::format("its final state has {} numbers, where others have {}", length, unknowns_)};
    } else if (!std::ranges::all_of(outcome.state, [](double x) { return std::isfinite(x); })) {
      outcome = {{}, "its final state is not finite"};
    }
    if (was_cut_short(outcome)) continue;
    ++progress_.runs;
    failed_runs_ += outcome.state.empty() ? 1 : 0;
    work_ += static_cast<double>(requests[k].steps) * work_per_step(*requests[k].scheme);
  }
  show_progress();
  return outcomes;
}

std::vector<RunOutcome> Runner::run_surely(std::span<const RunRequest> requests, const Deadline& deadline) {
  std::vector<RunOutcome> outcomes = run(requests, deadline);
  for (int retry = 0; retry < most_retries_of_a_run; ++retry) {
    std::vector<std::size_t> failed;
    std::vector<RunRequest> again;
    for (std::size_t k = 0; k < outcomes.size(); ++k) {
      if (!outcomes[k].state.empty() || was_cut_short(outcomes[k])) continue;
      Retries& past = retries_[kind_of_failure(outcomes[k].failure)];
      if (!past.helped && (retry > 0 || past.made >= most_retries_in_vain)) continue;
      ++past.made;
      failed.push_back(k);
      again.push_back(requests[k]);
    }
    std::vector<RunOutcome> second = run(again, deadline);
    for (std::size_t k = 0; k < failed.size(); ++k) {
      if (second[k].state.empty()) continue;
      retries_[kind_of_failure(outcomes[failed[k]].failure)].helped = true;
      outcomes[failed[k]] = std::move(second[k]);
    }
  }
  return outcomes;
}

bool Runner::passed(const Deadline& deadline) {
  return agreed(deadline.passed() ? 1 : 0) > 0;
}

double Runner::agreed(double value) {
  if (options_.search.cluster == nullptr) return value;
  for (const std::vector<double>& other : options_.search.cluster->all_gather({value}))
    value = std::max(value, other.at(0));
  return value;
}

void Runner::expect_runs(std::optional<std::uint64_t> more, const Deadline& deadline) {
  planned_runs_ = more ? std::optional(runs() + *more) : std::nullopt;
  planned_end_ = deadline;
}

void Runner::announce(std::string phase) {
  progress_.phase = std::move(phase);
  runs_before_phase_ = runs();
  seconds_before_phase_ = seconds();
  show_progress();
}

StopReason stop_reason(Runner& runner, const Deadline& deadline) {
  if (runner.agreed(deadline.interrupted() ? 1 : 0) > 0) return StopReason::interrupt;
  return runner.passed(deadline) ? StopReason::time_limit : StopReason::restarts;
}

void Runner::show_progress() {
  if (!options_.on_progress) return;
  progress_.seconds = seconds();
  double expected =
      planned_runs_ ? static_cast<double>(*planned_runs_) : std::numeric_limits<double>::infinity();
  if (const double left = planned_end_.seconds_left(); std::isfinite(left) && runs() > 0) {
    const double in_phase = progress_.seconds - seconds_before_phase_;
    const double pace = in_phase > seconds_to_learn_pace
                            ? static_cast<double>(runs() - runs_before_phase_) / in_phase
                            : static_cast<double>(runs()) / progress_.seconds;
    expected = std::min(expected, static_cast<double>(runs()) + pace * left);
  }
  constexpr double countless = 1e18;
  progress_.expected_runs = expected < countless ? std::max(runs(), static_cast<std::uint64_t>(expected)) : 0;
  options_.on_progress(progress_);
}

}  // namespace tabopt::optimizer
