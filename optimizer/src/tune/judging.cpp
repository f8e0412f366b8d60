#include "tune/judging.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/detail/geometric_mean.hpp>

namespace tabopt::optimizer {
namespace {

/// Work is measured to about 3%, so a smaller gain may be none, and a run within 5% may be no loss.
constexpr double least_mean_gain = 1.03;
constexpr double least_gain_of_a_run = 0.95;

}  // namespace

MeasuredGain gain_in_work(const Standing& scheme, const Standing& rival, double error) {
  std::vector<double> gains(std::min(scheme.crossings.size(), rival.crossings.size()));
  for (std::size_t k = 0; k < gains.size(); ++k) gains[k] = rival.work_on(k) / scheme.work_on(k);
  MeasuredGain gain{error, rival.entrant->name, scheme.work(), rival.work(), analysis::geometric_mean(gains)};
  gain.worst_gain = std::ranges::min(gains);
  gain.best_gain = std::ranges::max(gains);
  return gain;
}

std::optional<MeasuredGain> measure_gain(Track& track, const Standing& scheme, const Standing& rival,
                                         double error, const Deadline& deadline) {
  std::vector<double> work(rival.crossings.size());
  for (std::size_t k = 0; k < work.size(); ++k) work[k] = rival.work_on(k);
  std::vector<double> gains = track.errors_at(*scheme.entrant, work, deadline);
  if (gains.empty()) return std::nullopt;
  // Errors below that of the reference are all alike.
  for (std::size_t k = 0; k < gains.size(); ++k)
    gains[k] = std::max(rival.crossings[k].error, track.courses()[k].accuracy) / gains[k];
  MeasuredGain gain = gain_in_work(scheme, rival, error);
  gain.error_gain = analysis::geometric_mean(gains);
  gain.worst_error_gain = std::ranges::min(gains);
  return gain;
}

std::optional<std::string> shortfall_of(const MeasuredGain& gain) {
  if (gain.gain >= 1 && gain.gain < least_mean_gain)
    return fmt::format("it gains only {:.2f} on {}, which is too little to measure", gain.gain, gain.rival);
  if (gain.gain < 1) return fmt::format("it needs {:.2f} times the work of {}", 1 / gain.gain, gain.rival);
  if (gain.worst_gain >= least_gain_of_a_run) return std::nullopt;
  return fmt::format("it gains {:.2f} in the mean, but in one run it needs {:.2f} times the work of {}",
                     gain.gain, 1 / gain.worst_gain, gain.rival);
}

const Entrant* leader_on_both(std::span<const Standing> first, std::span<const Standing> second) {
  const auto log_work = [](const Standing& standing) {
    return static_cast<double>(standing.crossings.size()) * std::log(standing.work());
  };
  const auto on_both = [&](const Standing& standing) {
    const auto other = std::ranges::find(second, standing.entrant, &Standing::entrant);
    return other == second.end() ? HUGE_VAL : log_work(standing) + log_work(*other);
  };
  return std::ranges::min_element(first, {}, on_both)->entrant;
}

const Entrant* choose_among(std::span<const Standing> candidates, const Standing& rival) {
  const auto merit = [&](const Standing& candidate) {
    const bool falls_short = !candidate.finished() || shortfall_of(gain_in_work(candidate, rival, 0));
    return std::pair(falls_short, candidate.work());
  };
  return std::ranges::min_element(candidates, {}, merit)->entrant;
}

}  // namespace tabopt::optimizer
