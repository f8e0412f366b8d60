#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "tune/crossing.hpp"
#include "tune/entrants.hpp"
#include "tune/reference.hpp"

namespace tabopt::optimizer {

/// A stretch on which schemes are measured. Steps and work are stated for the equation's whole span of time,
/// and errors over the allowance, so that the figures of all courses compare.
struct Course {
  Stretch stretch;
  double share = 1;      ///< Of the span.
  double allowance = 1;  ///< The error to reach here, over that asked for at the final time.
  double accuracy = 0;   ///< The reference's error.
  double work_guess = 0;
  double most_work = 0;  ///< No scheme gets more.

  [[nodiscard]] double work_of(const Entrant& entrant, std::size_t steps) const {
    return static_cast<double>(steps) * entrant.work_per_step / share;
  }
};

/// From the reference's times[first] to its times[last].
Course course_of(const Reference& reference, std::size_t first, std::size_t last);
std::vector<Course> whole_courses(std::span<const Reference> references);

/// How one scheme fared at one error.
struct Standing {
  const Entrant* entrant = nullptr;
  std::vector<Crossing> crossings{};  ///< One for each course, or none if it did not reach the error on each.
  double more_than = 0;               ///< Without them: the work that was too little on some course, or 0.
  std::string failure{};              ///< And why that run failed, if it did.

  [[nodiscard]] bool finished() const { return !crossings.empty(); }
  [[nodiscard]] double work_on(std::size_t course) const {
    return crossings[course].steps * entrant->work_per_step;
  }
  /// The geometric mean; infinite unless it finished.
  [[nodiscard]] double work() const;
  /// Over the whole span, on some course.
  [[nodiscard]] bool takes_one_step() const;
  /// Without its curve.
  [[nodiscard]] RankedScheme ranked() const;
};

std::string one_step_warning(const Standing& leader);

/// How far behind the leader, in work, a scheme may be and stay in a race.
struct Margins {
  double on_first_course;
  double in_the_mean;  ///< Of the first few courses.
};

/// Measures schemes on some courses. All schemes and courses advance in lockstep, so that the equation gets
/// large batches, and no run is made twice. Entrants are known by their addresses, and must outlive it.
class Track {
 public:
  Track(Runner& runner, std::vector<Course> courses) : runner_(runner), courses_(std::move(courses)) {}

  [[nodiscard]] const std::vector<Course>& courses() const { return courses_; }

  /// The standings of all, the least work first. Those that fall behind the margins on the first courses are
  /// spared the others, unless they are among the `seeded`. If the deadline passes, the crossings are of the
  /// first courses only, or there are none.
  std::vector<Standing> race(std::span<const Entrant* const> field, std::span<const Entrant* const> seeded,
                             double error, Margins margins, const Deadline& deadline);

  /// Those of a field that has raced here which may come within `margin` of the lead at this error. It makes
  /// no run.
  std::vector<const Entrant*> contenders(std::span<const Entrant* const> field, double error, double margin);

  /// The standings in the order given, with at most `most_work` for a run. Empty if the deadline passed.
  std::vector<Standing> measure(std::span<const Entrant* const> field, double error, double most_work,
                                const Deadline& deadline);

  /// The error on each course with that course's work, but no less than the reference's. Empty if the
  /// deadline passed.
  std::vector<double> errors_at(const Entrant& entrant, std::span<const double> work,
                                const Deadline& deadline);

  struct Attempt {
    const Entrant* entrant;
    std::size_t course;
    std::size_t steps;

    bool operator==(const Attempt&) const = default;
  };
  /// Makes those runs that are new. False if the deadline cut any short.
  bool attempt(std::span<const Attempt> attempts, const Deadline& deadline);
  /// In the course's own steps, and not over its allowance.
  const ErrorsBySteps& errors_of(const Entrant& entrant, std::size_t course) {
    return record(&entrant, course).errors;
  }

 private:
  struct Record {
    ErrorsBySteps errors;
    std::map<std::size_t, std::string> failures;
  };
  /// What a scheme may spend on a course: `most_work`, and `margin` times the least that any has needed
  /// there.
  struct Entry {
    const Entrant* entrant;
    double margin;
    double most_work;
  };

  Record& record(const Entrant* entrant, std::size_t course) { return records_[{entrant, course}]; }
  double least_work(std::span<const Entry> entries, std::size_t course, double error);
  double work_guess(const Entrant* entrant, std::size_t course, double error, double otherwise);
  Standing advance(const Entry& entry, std::span<const double> leading, double error,
                   std::vector<Attempt>& attempts);
  /// On the first `count` courses. Empty if the deadline passed.
  std::vector<Standing> heat(std::span<const Entry> entries, std::size_t count, double error,
                             const Deadline& deadline);

  Runner& runner_;
  std::vector<Course> courses_;
  std::map<std::pair<const Entrant*, std::size_t>, Record> records_;
};

std::vector<const Entrant*> addresses_of(std::span<const Entrant> entrants);

}  // namespace tabopt::optimizer
