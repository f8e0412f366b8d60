#include "tune/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/text_layout.hpp>

#include "tune/path.hpp"

namespace tabopt::optimizer {
namespace {

/// A run is followed in so many parts, and a part that is not resolved in so many shorter ones.
constexpr std::size_t parts_of_a_run = 24;
constexpr std::size_t parts_of_a_failure = 4;
/// A part is resolved if twice the steps change its end by less than this.
constexpr double resolved_part_gap = 1e-4;
/// No more than the round-off of a few steps.
constexpr double twin_offset = 4 * std::numeric_limits<double>::epsilon();
/// A share of the error asked for.
constexpr double close_twins = 1e-4;

}  // namespace

Prospect prospect_of(Runner& runner, const RunRequest& whole, std::size_t most_steps,
                     const StudyOptions& options, const Deadline& deadline) {
  const std::size_t steps = std::max<std::size_t>(1, whole.steps / parts_of_a_run);
  std::vector<double> state;
  std::vector<double> twin;
  double from = whole.from;
  double to = whole.to;
  double horizon = from;  // Up to here the twins stay close enough for a reference.
  std::size_t parts = parts_of_a_run;
  std::size_t last = parts;
  std::size_t fineness = parts * steps;  // The steps of a whole run with the present step size.
  for (std::size_t k = 0; k < last;) {
    const auto time = [&](std::size_t part) {
      return std::lerp(from, to, static_cast<double>(part) / static_cast<double>(parts));
    };
    std::vector<RunRequest> requests = {{whole.scheme, whole.start, state, time(k), time(k + 1), steps},
                                        {whole.scheme, whole.start, state, time(k), time(k + 1), 2 * steps}};
    if (!twin.empty()) requests.push_back({whole.scheme, whole.start, twin, time(k), time(k + 1), steps});
    std::vector<RunOutcome> outcomes = runner.run_surely(requests, deadline);
    if (std::ranges::any_of(outcomes, was_cut_short)) return {};

    const bool agrees =
        relative_gap(outcomes[0].state, outcomes[1].state, options.scales) <= resolved_part_gap;
    if (!agrees && 2 * fineness < most_steps) {
      from = requests[0].from;
      to = requests[0].to;
      parts = last = parts_of_a_failure;
      fineness *= parts;
      k = 0;
      twin.clear();
      continue;
    }
    if (outcomes[1].state.empty()) {
      if (state.empty()) return {true, true};
      return {true, true,
              fmt::format("every run fails near the time {:.3g}, however short its steps, with: {}",
                          time(k + 1), printable(outcomes[1].failure))};
    }
    // Runs disagree just before a solution blows up, and fail only just after.
    if (!agrees && to != whole.to) last = parts + 1;
    state = std::move(outcomes[agrees ? 0 : 1].state);
    ++k;
    if (parts != parts_of_a_run) continue;
    if (k == 1) {
      twin = state;
      for (std::size_t i = 0; i < twin.size(); ++i) twin[i] *= i % 2 == 0 ? 1 + twin_offset : 1 - twin_offset;
    } else {
      twin = std::move(outcomes.back().state);
      if (twin.empty()) return {};
    }
    if (horizon == time(k - 1) && relative_gap(twin, state, options.scales) <= close_twins * options.error)
      horizon = time(k);
  }
  if (twin.empty()) return {};
  const double gap = relative_gap(twin, state, options.scales);
  if (gap <= options.error || std::isinf(gap)) return {true};
  return {true, true,
          fmt::format("the solution is chaotic or unstable over this span of time: a change of {:.0e} in "
                      "the state grows to {:.1e}, so round-off alone exceeds the error; choose a final "
                      "time before {:.3g}",
                      twin_offset, gap, horizon)};
}

}  // namespace tabopt::optimizer
