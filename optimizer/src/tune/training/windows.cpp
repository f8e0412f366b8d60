#include "tune/training/windows.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/eigen_views.hpp"

namespace tabopt::optimizer {
namespace {

/// Fewer windows are fitted too closely, and more add little.
constexpr std::size_t least_windows = 5;
constexpr std::size_t most_windows = 32;
constexpr std::size_t windows_if_not_whole = 8;
constexpr std::size_t whole_paths_to_check = 3;
/// A small system needs more windows, or a tableau has more unknowns than there are errors to fit. A further
/// window on a whole path begins a segment later, but within this part of the path.
constexpr std::size_t least_residuals = 160;
constexpr std::size_t most_delay = 4;
/// In a shorter window, errors that die away count as much as those that add up.
constexpr double least_work_in_a_window = 80;
/// The cost of a window is that of a scheme which needs this many times less work than the rival.
constexpr double expected_gain = 2;

/// A quiet window is not scaled up by more than this over the mean, since its error may be round-off.
constexpr double most_emphasis = 4;
/// Errors this far above the one asked for no longer respond linearly to the tableau.
constexpr double blown_up = 3000;
/// The noise at the start of a window, in units of the error asked for, and what it may grow to in the rival.
constexpr double noise_size = 0.02;
constexpr double harmless_noise = 0.1;

/// Longer vectors of errors are folded to this length with random signs, which keeps their inner products
/// (CountSketch: Charikar, Chen and Farach-Colton, 2002).
constexpr std::size_t sketch_length = 640;

void scale_weights(Stretch& stretch, double factor) {
  for (double& weight : stretch.weights) weight *= factor;
}

double share_of_span(const Runner& runner, double from, double to) {
  return (to - from) / (runner.description().final_time - runner.description().start_time);
}

std::size_t fewest_segments(const std::vector<Path>& paths) {
  return std::ranges::min(map_entries(paths, [](const Path& path) { return path.segments(); }));
}

/// The segments in a window, or nothing if the windows are whole paths. `work` is for all windows together.
std::optional<std::size_t> window_length(const std::vector<Path>& paths, double work, double path_work) {
  if (work >= static_cast<double>(std::min(least_windows, paths.size())) * path_work) return std::nullopt;
  const std::size_t segments = fewest_segments(paths);
  const double share = std::max(work / windows_if_not_whole, least_work_in_a_window) / path_work;
  const auto length = static_cast<std::size_t>(std::ceil(share * static_cast<double>(segments)));
  return length < segments ? std::optional(length) : std::nullopt;
}

/// As many as the work pays for, or more if a small system needs them and the paths have them.
std::size_t window_count(const std::vector<Path>& paths, std::optional<std::size_t> length,
                         double affordable_paths) {
  const std::size_t segments = fewest_segments(paths);
  const std::size_t affordable = length ? std::min(windows_if_not_whole, paths.size() * (segments / *length))
                                        : static_cast<std::size_t>(std::clamp<double>(
                                              affordable_paths, std::min(least_windows, paths.size()),
                                              std::min(most_windows, paths.size())));
  const std::size_t distinct = paths.size() * (length ? segments - *length + 1 : 1 + segments / most_delay);
  const std::size_t needed = least_residuals / paths.front().states.back().size();
  return std::max(affordable, std::min({needed, most_windows, distinct}));
}

}  // namespace

Attempt rival_of(const TrainingSet& set) {
  const RankedScheme& ranked = set.precedents.front();
  return {rounded_tableaux(ranked.scheme), ranked.order, ranked.work.value() / ranked.work_per_step};
}

Windows::Windows(Runner& runner, const TrainingSet& set, double work, Random& random,
                 const Deadline& deadline)
    : runner_(runner), set_(set) {
  const Path& first = set.paths.front();
  const double path_work = set.precedents.front().work.value() / expected_gain *
                           share_of_span(runner, first.times.front(), first.times.back());
  const std::optional<std::size_t> length = window_length(set.paths, work, path_work);
  spread(window_count(set.paths, length, work / path_work), length, random);
  if (!length) return;
  for (std::size_t path = 0; path < std::min(set.paths.size(), whole_paths_to_check); ++path)
    wholes_.push_back(window(path, 0, set.paths[path].segments()));
  calibrate(random, deadline);
}

/// Makes windows of `length` segments, or without a length ones that run to the end of their paths.
void Windows::spread(std::size_t count, std::optional<std::size_t> length, Random& random) {
  const std::vector<Path>& paths = set_.paths;
  // The golden ratio spreads the windows evenly over time, on each path and over all.
  double place = random.uniform();
  for (std::size_t k = 0; k < count; ++k, place = std::fmod(place + std::numbers::phi, 1.0)) {
    const std::size_t path = k % paths.size();
    const std::size_t all = paths[path].segments();
    const std::size_t first =
        length ? static_cast<std::size_t>(place * static_cast<double>(all - *length + 1)) : k / paths.size();
    windows_.push_back(window(path, first, length ? first + *length : all));
    // A whole path is examined somewhere along it.
    const auto known = std::max<std::size_t>(
        length ? first : static_cast<std::size_t>(place * place * static_cast<double>(all)),
        paths[path].states.front().empty() ? 1 : 0);
    if (known < all) resumable_.push_back(window(path, known, known + 1));
  }
  if (resumable_.size() != count) resumable_.clear();
}

Window Windows::window(std::size_t path, std::size_t first, std::size_t last) const {
  Window made{set_.paths[path].stretch(first, last), set_.works[path] / set_.precedents.front().work.value()};
  scale_weights(made, 1 / set_.errors[path]);
  return made;
}

/// Makes the rival's error in each window what it is on the whole paths.
///
/// An unstable mode needs a whole path to grow out of round-off, but from noise it shows within a window. A
/// window stays clean where noise harms the rival too, as it may a concentration near 0.
void Windows::calibrate(Random& random, const Deadline& deadline) {
  const std::array rival = {rival_of(set_)};
  const double whole = std::min(whole_errors(rival, deadline).front(), 1.0);
  const std::vector<double> errors = map_entries(run(rival, windows_, deadline), [](const Result& result) {
    return std::isfinite(result.error) ? result.error : 1;
  });
  const double floor = view(errors).mean() / most_emphasis + std::numeric_limits<double>::epsilon();
  for (std::size_t k = 0; k < size(); ++k) scale_weights(windows_[k], whole / std::max(errors[k], floor));

  std::vector<Window> noisy = windows_;
  for (Window& each : noisy) {
    const double amplitude = noise_size * std::sqrt(3.0 / static_cast<double>(each.weights.size()));
    for (std::size_t i = 0; i < each.state.size(); ++i)
      each.state[i] += amplitude * random.uniform(-1, 1) / each.weights[i];
  }
  const std::vector<Result> results = run(rival, noisy, deadline);
  for (std::size_t k = 0; k < size(); ++k) {
    if (results[k].error < std::hypot(whole, harmless_noise)) windows_[k] = std::move(noisy[k]);
  }
}

std::vector<Windows::Result> Windows::run(std::span<const Attempt> attempts,
                                          const std::vector<Window>& windows, const Deadline& deadline) {
  std::vector<RunRequest> requests;
  std::vector<Result> results;
  for (const Attempt& attempt : attempts) {
    for (const Window& each : windows) {
      const double meant = attempt.steps * each.pace * share_of_span(runner_, each.from, each.to);
      const double steps = std::ceil(meant - 1e-9);
      requests.push_back(each.request(attempt.scheme, static_cast<std::size_t>(steps)));
      results.push_back({{}, std::pow(steps / meant, attempt.order + 1)});
    }
  }
  std::vector<RunOutcome> outcomes = runner_.run(requests, deadline);
  for (std::size_t j = 0; j < results.size(); ++j) {
    results[j].error = results[j].correction * error_of(windows[j % windows.size()], outcomes[j]);
    results[j].outcome = std::move(outcomes[j]);
  }
  return results;
}

std::vector<WindowErrors> Windows::errors(std::span<const Attempt> attempts, const Deadline& deadline) {
  const std::size_t unknowns = windows_.front().reference.size();
  const std::size_t all = unknowns * size();
  const double mean = 1 / std::sqrt(static_cast<double>(size()));
  const std::vector<Result> results = run(attempts, windows_, deadline);
  std::vector<WindowErrors> found(attempts.size());
  for (std::size_t a = 0; a < attempts.size(); ++a) {
    const std::span own(&results[a * size()], size());
    found[a].worst = std::ranges::max_element(own, {}, &Result::error) - own.begin();
    if (!(own[found[a].worst].error < blown_up)) continue;
    std::vector<double>& sketch = found[a].sketch;
    sketch.resize(std::min(all, sketch_length));
    Random folding{0};
    for (std::size_t j = 0; j < all; ++j) {
      const std::size_t k = j / unknowns;
      const std::size_t i = j % unknowns;
      const double error = mean * own[k].correction * windows_[k].weights[i] *
                           (own[k].outcome.state[i] - windows_[k].reference[i]);
      const std::size_t draw = all <= sketch_length ? 2 * j : folding.below(2 * sketch_length);
      sketch[draw / 2] += draw % 2 == 0 ? error : -error;
    }
  }
  return found;
}

std::vector<double> Windows::whole_errors(std::span<const Attempt> attempts, const Deadline& deadline) {
  const std::vector<Result> results = run(attempts, wholes_, deadline);
  std::vector<double> errors(attempts.size());
  for (std::size_t j = 0; j < results.size(); ++j)
    errors[j / wholes_.size()] += results[j].error * results[j].error;
  for (double& error : errors) error = std::sqrt(error / static_cast<double>(wholes_.size()));
  return errors;
}

}  // namespace tabopt::optimizer
