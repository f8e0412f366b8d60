#include "tune/crossing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include <tabopt/tableau/interpolation.hpp>

namespace tabopt::optimizer {
namespace {

/// Ratios of step counts. Any bracket is narrow enough at the first. Where the error falls as a power, the
/// second is, and so is the third if the crossing is next to one of its ends.
constexpr double narrow_bracket = 1.03;
constexpr double smooth_bracket = 1.25;
constexpr double lopsided_bracket = 2;
/// A run aims this far beyond the crossing that is predicted, so as to bracket it.
constexpr double aim_beyond = 1.06;
constexpr double longest_leap = 4;
/// An error above this says nothing about the steps that are needed.
constexpr double meaningless_error = 0.3;
/// Where two terms of an error cancel, it dips steeply, and peaks again at about 1.25 times the steps. So a
/// steep crossing counts only once a run in this range beyond it has reached the target too.
constexpr double nearest_confirmation = 1.12;
constexpr double farthest_confirmation = 1.45;

struct ErrorPoint {
  double steps;
  double error;

  explicit ErrorPoint(const ErrorsBySteps::value_type& entry)
      : steps(static_cast<double>(entry.first)), error(std::max(entry.second, 1e-300)) {}

  /// Where the error is `target`, if it falls with this power of the steps.
  [[nodiscard]] double steps_for(double target, double slope) const {
    return steps * std::pow(error / target, 1 / slope);
  }
};

double slope_between(const ErrorPoint& coarse, const ErrorPoint& fine) {
  return std::log(coarse.error / fine.error) / std::log(fine.steps / coarse.steps);
}

std::size_t whole_steps(double steps, std::size_t least, std::size_t most) {
  return static_cast<std::size_t>(
      std::clamp(std::round(steps), static_cast<double>(least), static_cast<double>(most)));
}

/// When every run reached the target.
std::size_t fewer_steps(const ErrorsBySteps& errors, double target, double order) {
  const ErrorPoint first(*errors.begin());
  double slope = order;
  if (errors.size() > 1)
    slope = std::clamp(slope_between(first, ErrorPoint(*std::next(errors.begin()))), 1.0, order + 1);
  const double steps = std::max(first.steps_for(target, slope) / aim_beyond, first.steps / longest_leap);
  return whole_steps(steps, 1, errors.begin()->first - 1);
}

/// When the run with the most steps missed the target. Empty if it is hopeless.
std::optional<std::size_t> more_steps(const ErrorsBySteps& errors, double target, double order,
                                      std::size_t most_steps) {
  const std::size_t tried = errors.rbegin()->first;
  if (tried >= most_steps) return std::nullopt;
  const ErrorPoint last(*errors.rbegin());
  if (last.error > meaningless_error) return std::min(2 * tried, most_steps);
  if (2 * tried >= most_steps && last.steps_for(target, 2 * order + 2) > static_cast<double>(most_steps))
    return std::nullopt;
  double slope = order;
  if (errors.size() > 1)
    slope = std::clamp(slope_between(ErrorPoint(*std::next(errors.rbegin())), last), 1.0, order + 1);
  return whole_steps(std::min(last.steps_for(target, slope) * aim_beyond, longest_leap * last.steps),
                     tried + 1, most_steps);
}

/// The run that would show that reaching the target with `enough` steps was no luck, unless one has.
std::optional<std::size_t> confirmation(const ErrorsBySteps& errors, std::size_t enough) {
  const auto steps = static_cast<double>(enough);
  const auto nearest = static_cast<std::size_t>(std::ceil(nearest_confirmation * steps));
  const auto farthest = static_cast<std::size_t>(std::ceil(farthest_confirmation * steps));
  if (errors.lower_bound(nearest) != errors.upper_bound(farthest)) return std::nullopt;
  return whole_steps(smooth_bracket * steps, nearest, farthest);
}

}  // namespace

double hopeful_steps(const ErrorsBySteps& errors, double target, int order) {
  const CrossingSearch search = search_crossing(errors, target, order, 0);
  if (search.too_few == 0)
    return std::max(1.0, ErrorPoint(*errors.begin()).steps_for(target, std::max(order, 1)));
  const ErrorPoint missed(*errors.find(search.too_few));
  const double steps = missed.error > meaningless_error ? missed.steps : missed.steps_for(target, order + 1);
  return search.enough > 0 ? std::min(steps, static_cast<double>(search.enough)) : steps;
}

CrossingSearch search_crossing(const ErrorsBySteps& errors, double target, int order,
                               std::size_t most_steps) {
  const double power = std::max(order, 1);
  auto reached = errors.end();
  while (reached != errors.begin() && std::prev(reached)->second <= target) --reached;
  CrossingSearch search;
  if (reached != errors.begin()) search.too_few = std::prev(reached)->first;
  if (reached == errors.end()) {
    search.next = more_steps(errors, target, power, most_steps);
    return search;
  }
  search.enough = reached->first;
  if (search.too_few == 0) {
    search.next = search.enough > 1 ? fewer_steps(errors, target, power) : confirmation(errors, 1);
    if (!search.next) search.crossing = {1, reached->second, false};
    return search;
  }

  const ErrorPoint coarse(*std::prev(reached));
  const ErrorPoint fine(*reached);
  const double slope = slope_between(coarse, fine);
  const bool is_cliff = slope > 4 * (power + 1);
  const bool is_smooth = slope <= power + 1.5 && coarse.error <= meaningless_error;
  const std::array<Sample, 2> inverse = {{{fine.error, fine.steps}, {coarse.error, coarse.steps}}};
  const double steps = is_cliff ? fine.steps : value_at(inverse, target).value_or(fine.steps);
  const double width = fine.steps / coarse.steps;
  const double to_nearer_end = std::min(fine.steps / steps, steps / coarse.steps);
  const bool is_narrow = search.enough == search.too_few + 1 || width <= narrow_bracket ||
                         (is_smooth && (width <= smooth_bracket ||
                                        (width <= lopsided_bracket && to_nearer_end <= narrow_bracket))) ||
                         (slope <= 2 * (power + 1) && width <= aim_beyond * aim_beyond);
  if (!is_narrow) {
    const double middle = std::sqrt(coarse.steps * fine.steps);
    const double beyond =
        steps < middle ? std::min(steps * aim_beyond, middle) : std::max(steps / aim_beyond, middle);
    search.next = whole_steps(is_smooth ? beyond : middle, search.too_few + 1, search.enough - 1);
    return search;
  }
  if (!is_smooth) search.next = confirmation(errors, search.enough);
  if (!search.next)
    search.crossing = {steps, is_cliff ? fine.error : target, is_cliff, search.too_few, search.enough};
  return search;
}

}  // namespace tabopt::optimizer
