#include "tune/curves.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <tabopt/tableau/detail/geometric_mean.hpp>

namespace tabopt::optimizer {
namespace {

/// A curve aims to reach this factor on either side of the error.
constexpr double curve_reach = 30;
/// Its points beyond the crossing's two. Those with more steps are the dear ones, so only the first few
/// schemes, which a plot names, get them.
constexpr int coarser_points = 3;
constexpr int finer_points = 2;
constexpr std::size_t schemes_with_finer_points = 8;
/// Bounds on the ratio of the steps of neighbouring points.
constexpr double least_curve_stride = 1.12;
constexpr double most_curve_stride = 2;
/// A run that has been made serves for a point if its steps are this near.
constexpr double near_enough_steps = 1.04;

/// One side of a curve, from the crossing outwards.
struct CurveArm {
  std::size_t place;  ///< Of its standing.
  const Entrant* entrant;
  int direction;  ///< 1 towards more steps, and -1 towards fewer.
  int points_left;
  std::vector<std::size_t> steps;  ///< Of its latest point, on each course.
  std::vector<WorkPoint> points{};

  /// Adds the point of `steps`, or ends the arm if a run of it is missing.
  void read_point(Track& track) {
    std::vector<double> work;
    std::vector<double> errors;
    for (std::size_t k = 0; k < steps.size(); ++k) {
      const Course& course = track.courses()[k];
      const ErrorsBySteps& known = track.errors_of(*entrant, k);
      if (!known.contains(steps[k])) {
        points_left = 0;
        return;
      }
      work.push_back(course.work_of(*entrant, steps[k]));
      errors.push_back(std::max(known.at(steps[k]), std::numeric_limits<double>::epsilon()) /
                       course.allowance);
    }
    const double mean =
        std::ranges::min(work) == std::ranges::max(work) ? work[0] : analysis::geometric_mean(work);
    points.push_back({mean, analysis::geometric_mean(errors), std::ranges::max(errors)});
  }

  /// Sets `steps` for the next point, so that those left share the way to the end. False if there is none.
  bool plan_point(Track& track, double error) {
    if (points_left == 0) return false;
    const WorkPoint& last = points.back();
    const double way = std::log(curve_reach) + direction * std::log(last.error / error);
    if (direction < 0 && (way <= 0 || std::ranges::max(steps) == 1)) return false;
    const double order = std::max(entrant->order, 1);
    double slope = order;
    if (points.size() > 1) {
      const WorkPoint& before = points[points.size() - 2];
      slope =
          std::clamp(std::log(before.error / last.error) / std::log(last.work / before.work), 1.0, 2 * order);
    }
    const double stride =
        std::clamp(std::exp(way / points_left-- / slope), least_curve_stride, most_curve_stride);
    for (std::size_t k = 0; k < steps.size(); ++k) {
      const auto from = static_cast<double>(steps[k]);
      const double aim = direction > 0 ? std::max(from * stride, from + 1)
                                       : std::max(1.0, std::min(from / stride, from - 1));
      const ErrorsBySteps& known = track.errors_of(*entrant, k);
      const auto near = known.lower_bound(static_cast<std::size_t>(std::ceil(aim / near_enough_steps)));
      const bool serves = near != known.end() && near->first != steps[k] &&
                          static_cast<double>(near->first) <= aim * near_enough_steps;
      steps[k] = serves ? near->first : static_cast<std::size_t>(std::round(aim));
    }
    return true;
  }
};

std::vector<CurveArm> arms_of(Track& track, std::span<const Standing> standings) {
  std::vector<CurveArm> arms;
  for (std::size_t place = 0; place < standings.size(); ++place) {
    const Standing& standing = standings[place];
    if (!standing.finished()) continue;
    CurveArm coarser{place, standing.entrant, -1, coarser_points, {}};
    CurveArm finer{place, standing.entrant, 1, place < schemes_with_finer_points ? finer_points : 0, {}};
    for (const Crossing& crossing : standing.crossings) {
      coarser.steps.push_back(std::max<std::size_t>(crossing.too_few, 1));
      finer.steps.push_back(crossing.enough);
    }
    if (coarser.steps != finer.steps) arms.push_back(std::move(coarser));
    arms.push_back(std::move(finer));
  }
  for (CurveArm& arm : arms) arm.read_point(track);
  return arms;
}

}  // namespace

std::vector<RankedScheme> with_curves(Track& track, std::span<const Standing> standings, double error,
                                      const Deadline& deadline) {
  std::vector<CurveArm> arms = arms_of(track, standings);
  for (bool in_time = true; in_time;) {
    std::vector<CurveArm*> growing;
    std::vector<Track::Attempt> attempts;
    for (CurveArm& arm : arms) {
      if (!arm.plan_point(track, error)) continue;
      growing.push_back(&arm);
      for (std::size_t k = 0; k < arm.steps.size(); ++k) attempts.push_back({arm.entrant, k, arm.steps[k]});
    }
    if (growing.empty()) break;
    in_time = track.attempt(attempts, deadline);
    for (CurveArm* arm : growing) arm->read_point(track);
  }

  std::vector<RankedScheme> result;
  for (const Standing& standing : standings) result.push_back(standing.ranked());
  for (const CurveArm& arm : arms) std::ranges::copy(arm.points, std::back_inserter(result[arm.place].curve));
  for (RankedScheme& ranked : result) std::ranges::sort(ranked.curve, {}, &WorkPoint::work);
  return result;
}

}  // namespace tabopt::optimizer
