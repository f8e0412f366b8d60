#include "tune/split.hpp"

#include <algorithm>
#include <cmath>

namespace tabopt::optimizer {
namespace {

/// Stretches are halved while they keep this many of the leader's steps, since short ones hide how errors
/// grow; but to get two held-out ones, fewer will do.
constexpr std::size_t most_stretches = 12;
constexpr double steps_for_a_stretch = 8;
constexpr double steps_for_a_short_stretch = 3;
/// Where nothing happens, the leader leaves only round-off, which is no fair thing to ask of a scheme.
constexpr double least_allowance = 1e-3;

}  // namespace

Split split_starts(std::span<const Reference> references) {
  const std::span<const Reference> training = references.first(training_starts_of(references.size()));
  Split split{{}, whole_courses(training), whole_courses(references.subspan(training.size()))};
  for (const Reference& reference : training) split.training_paths.push_back(reference.path);
  return split;
}

std::optional<Split> split_path(Runner& runner, const Reference& reference, const Standing& leader,
                                double error, const Deadline& deadline) {
  const Crossing& crossing = leader.crossings.front();
  const std::size_t segments = reference.path.segments();
  std::size_t stretches = 3;
  while (2 * stretches <= std::min(segments, most_stretches) &&
         crossing.steps / static_cast<double>(2 * stretches) >=
             (stretches == 3 ? steps_for_a_short_stretch : steps_for_a_stretch))
    stretches *= 2;
  const std::size_t length = segments / stretches;

  // Training and held-out courses alternate. The two stretches between held-out ones train as one path.
  Split split;
  std::vector<Course> courses;
  for (std::size_t first = 0, held = length; first < segments; first = held + length, held += 3 * length) {
    split.training_paths.push_back(reference.path.part(first, std::min(held, segments)));
    courses.push_back(course_of(reference, first, std::min(held, segments)));
    if (held < segments) courses.push_back(course_of(reference, held, held + length));
  }
  std::vector<Course> exact = courses;
  for (Course& course : exact) course.accuracy = 0;
  const std::vector<double> left =
      Track(runner, std::move(exact))
          .errors_at(*leader.entrant, std::vector(courses.size(), leader.work()), deadline);
  if (left.empty()) return std::nullopt;
  for (std::size_t k = 0; k < courses.size(); ++k) {
    // Where stability sets the leader's step, its error has room, and the stretches get that room too.
    const double allowance = left[k] / std::max(crossing.error, least_allowance * error);
    courses[k].allowance = std::isinf(allowance) ? 1 : std::max(allowance, least_allowance);
    (k % 2 == 0 ? split.training : split.held_out).push_back(std::move(courses[k]));
  }
  return split;
}

}  // namespace tabopt::optimizer
