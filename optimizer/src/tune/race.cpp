#include "tune/race.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/detail/geometric_mean.hpp>
#include <tabopt/tableau/interpolation.hpp>
#include <tabopt/tableau/text_layout.hpp>

namespace tabopt::optimizer {
namespace {

constexpr double endless_work = std::numeric_limits<double>::infinity();

/// No scheme gets more than so many times the work of the reference.
constexpr double most_work_over_reference = 16;
/// A race begins with the schemes of this order or more, which usually lead, and so limit the others' work.
constexpr int favourites_order = 4;
/// After the first course of a race come so many, and then all.
constexpr std::size_t first_few_courses = 3;
/// On those, a single run may be this much further behind than on the first.
constexpr double later_leniency = 2;
constexpr double seeded_margin = 30;
/// A scheme's first run has at most so many times the leader's work.
constexpr double first_try_margin = 2;
/// A scheme always gets so many steps, since a margin means little where one step is enough.
constexpr std::size_t fewest_steps_allowed = 4;

double steps_on(const Course& course, const Entrant& entrant, double work) {
  return std::max(1.0, work * course.share / entrant.work_per_step);
}

std::size_t nearest_count(double steps) {
  return static_cast<std::size_t>(std::round(steps));
}

void sort_standings(std::vector<Standing>& standings) {
  std::ranges::stable_sort(standings, {}, [](const Standing& standing) {
    return std::pair(standing.work(), standing.more_than > 0 ? standing.more_than : endless_work);
  });
}

}  // namespace

Course course_of(const Reference& reference, std::size_t first, std::size_t last) {
  return {reference.path.stretch(first, last),
          static_cast<double>(last - first) / static_cast<double>(reference.path.segments()),
          1,
          reference.error,
          reference.work_guess,
          most_work_over_reference * reference.work};
}

std::vector<Course> whole_courses(std::span<const Reference> references) {
  std::vector<Course> courses;
  for (const Reference& reference : references)
    courses.push_back(course_of(reference, 0, reference.path.segments()));
  return courses;
}

std::vector<const Entrant*> addresses_of(std::span<const Entrant> entrants) {
  std::vector<const Entrant*> addresses;
  for (const Entrant& entrant : entrants) addresses.push_back(&entrant);
  return addresses;
}

double Standing::work() const {
  if (!finished()) return endless_work;
  std::vector<double> each(crossings.size());
  for (std::size_t k = 0; k < each.size(); ++k) each[k] = work_on(k);
  return analysis::geometric_mean(each);
}

bool Standing::takes_one_step() const {
  return std::ranges::any_of(crossings, [](const Crossing& crossing) { return crossing.steps == 1; });
}

std::string one_step_warning(const Standing& leader) {
  return fmt::format(
      "one step of {} already reaches the error, so the work of a step decides; ask for a smaller "
      "error or a later final time",
      printable(leader.entrant->name));
}

RankedScheme Standing::ranked() const {
  RankedScheme result{entrant->name, entrant->order, entrant->work_per_step};
  result.scheme = entrant->scheme;
  if (finished()) {
    result.work = work();
    result.worst_work = std::ranges::max(crossings, {}, &Crossing::steps).steps * entrant->work_per_step;
    result.limited_by_stability = std::ranges::any_of(crossings, &Crossing::limited_by_stability);
  } else if (more_than == 0) {
    result.failure = "was not measured in time";
  } else {
    result.failure = fmt::format("needs more than {:.0f} {}", std::floor(more_than),
                                 entrant->tableaux.has_implicit() ? "solves" : "evaluations");
    if (!failure.empty()) result.failure += ", with which it fails: " + printable(failure);
  }
  return result;
}

bool Track::attempt(std::span<const Attempt> attempts, const Deadline& deadline) {
  std::vector<Attempt> fresh;
  std::vector<RunRequest> requests;
  for (const Attempt& one : attempts) {
    if (!record(one.entrant, one.course).errors.contains(one.steps) &&
        std::ranges::find(fresh, one) == fresh.end())
      fresh.push_back(one);
  }
  // The longest go first, so that the cores finish together.
  std::ranges::stable_sort(fresh, std::greater(),
                           [](const Attempt& one) { return one.steps * one.entrant->tableaux.stages(); });
  requests.reserve(fresh.size());
  for (const Attempt& one : fresh)
    requests.push_back(courses_[one.course].stretch.request(one.entrant->tableaux, one.steps));
  const std::vector<RunOutcome> outcomes = runner_.run_surely(requests, deadline);
  for (std::size_t k = 0; k < fresh.size(); ++k) {
    if (was_cut_short(outcomes[k])) continue;
    const Course& course = courses_[fresh[k].course];
    Record& known = record(fresh[k].entrant, fresh[k].course);
    known.errors[fresh[k].steps] = error_of(course.stretch, outcomes[k]);
    if (outcomes[k].state.empty()) known.failures[fresh[k].steps] = outcomes[k].failure;
  }
  return std::ranges::none_of(outcomes, was_cut_short);
}

/// The least work with which any of them has reached the error on the course.
double Track::least_work(std::span<const Entry> entries, std::size_t course, double error) {
  double least = endless_work;
  for (const Entry& entry : entries) {
    const ErrorsBySteps& errors = record(entry.entrant, course).errors;
    if (errors.empty()) continue;
    const std::size_t enough =
        search_crossing(errors, error * courses_[course].allowance, entry.entrant->order, 0).enough;
    if (enough > 0) least = std::min(least, courses_[course].work_of(*entry.entrant, enough));
  }
  return least;
}

/// For a first run: what the scheme needed on the first course, if that is known.
double Track::work_guess(const Entrant* entrant, std::size_t course, double error, double otherwise) {
  const std::array<Entry, 1> alone = {{{entrant, 1, endless_work}}};
  const double known = least_work(alone, 0, error);
  return std::isinf(known) ? otherwise : known * courses_[course].work_guess / courses_[0].work_guess;
}

/// Its standing by the runs so far. Where that is still open, this adds the runs to make next.
Standing Track::advance(const Entry& entry, std::span<const double> leading, double error,
                        std::vector<Attempt>& attempts) {
  const Entrant& entrant = *entry.entrant;
  Standing standing{&entrant};
  std::vector<Attempt> next;
  for (std::size_t k = 0; k < leading.size(); ++k) {
    const Course& course = courses_[k];
    const Record& known = record(&entrant, k);
    const double most_work = std::min({course.most_work, entry.most_work, entry.margin * leading[k]});
    if (known.errors.empty()) {
      const double otherwise = std::isinf(leading[k]) ? course.work_guess : first_try_margin * leading[k];
      const double work = std::min(work_guess(&entrant, k, error, otherwise), most_work);
      next.push_back({&entrant, k, static_cast<std::size_t>(std::ceil(steps_on(course, entrant, work)))});
      continue;
    }
    const std::size_t most_steps =
        std::max(fewest_steps_allowed, nearest_count(steps_on(course, entrant, most_work)));
    const CrossingSearch search =
        search_crossing(known.errors, error * course.allowance, entrant.order, most_steps);
    if (search.crossing) {
      Crossing& crossing = standing.crossings.emplace_back(*search.crossing);
      crossing.steps /= course.share;
      crossing.error /= course.allowance;
    } else if (search.next && search.too_few < most_steps) {
      next.push_back({&entrant, k, *search.next});
    } else {
      const auto failure = known.failures.find(search.too_few);
      return {&entrant,
              {},
              course.work_of(entrant, search.too_few),
              failure == known.failures.end() ? "" : failure->second};
    }
  }
  attempts.insert(attempts.end(), next.begin(), next.end());
  return standing;
}

std::vector<Standing> Track::heat(std::span<const Entry> entries, std::size_t count, double error,
                                  const Deadline& deadline) {
  while (true) {
    std::vector<double> leading(count);
    for (std::size_t k = 0; k < count; ++k) leading[k] = least_work(entries, k, error);
    std::vector<Standing> standings;
    std::vector<Attempt> attempts;
    for (const Entry& entry : entries) standings.push_back(advance(entry, leading, error, attempts));
    if (attempts.empty()) return standings;
    if (!attempt(attempts, deadline)) return {};
  }
}

std::vector<Standing> Track::measure(std::span<const Entrant* const> field, double error, double most_work,
                                     const Deadline& deadline) {
  std::vector<Entry> entries;
  for (const Entrant* entrant : field) entries.push_back({entrant, endless_work, most_work});
  return heat(entries, courses_.size(), error, deadline);
}

std::vector<Standing> Track::race(std::span<const Entrant* const> field,
                                  std::span<const Entrant* const> seeded, double error, Margins margins,
                                  const Deadline& deadline) {
  const auto is_seeded = [&](const Entrant* entrant) {
    return std::ranges::find(seeded, entrant) != seeded.end();
  };
  const auto entry_of = [&](const Entrant* entrant, double margin) {
    return Entry{entrant, is_seeded(entrant) ? seeded_margin : margin, endless_work};
  };
  std::vector<Entry> favourites;
  std::vector<Entry> entries;
  std::vector<Standing> standings;
  for (const Entrant* entrant : field) {
    standings.push_back({entrant});
    entries.push_back(entry_of(entrant, margins.on_first_course));
    if (entrant->order >= favourites_order || is_seeded(entrant)) favourites.push_back(entries.back());
  }
  heat(favourites, 1, error, deadline);

  std::vector<Standing> out;
  for (const std::size_t wanted : {std::size_t{1}, first_few_courses, courses_.size()}) {
    const std::size_t count = std::min(wanted, courses_.size());
    std::vector<Standing> latest = heat(entries, count, error, deadline);
    if (latest.empty()) break;
    sort_standings(latest);
    const double most = latest.front().work() * (count == 1 ? margins.on_first_course : margins.in_the_mean);
    standings = out;
    standings.insert(standings.end(), latest.begin(), latest.end());
    if (count == courses_.size()) break;
    entries.clear();
    for (Standing& standing : latest) {
      if (standing.finished() && (standing.work() <= most || is_seeded(standing.entrant))) {
        entries.push_back(entry_of(standing.entrant, later_leniency * margins.on_first_course));
        continue;
      }
      if (standing.finished()) standing = {standing.entrant, {}, most};
      out.push_back(std::move(standing));
    }
  }
  sort_standings(standings);
  return standings;
}

std::vector<const Entrant*> Track::contenders(std::span<const Entrant* const> field, double error,
                                              double margin) {
  const Course& course = courses_.front();
  std::vector<double> work;
  work.reserve(field.size());
  for (const Entrant* entrant : field) {
    work.push_back(hopeful_steps(record(entrant, 0).errors, error * course.allowance, entrant->order) *
                   entrant->work_per_step);
  }
  const double most = margin * std::ranges::min(work);
  std::vector<const Entrant*> near;
  for (std::size_t k = 0; k < field.size(); ++k)
    if (work[k] <= most) near.push_back(field[k]);
  return near;
}

std::vector<double> Track::errors_at(const Entrant& entrant, std::span<const double> work,
                                     const Deadline& deadline) {
  std::vector<Attempt> attempts;
  std::vector<double> steps;
  for (std::size_t k = 0; k < work.size(); ++k) {
    // A whole number of steps must survive the round trip through its work.
    constexpr double grain = 1e6;
    steps.push_back(std::round(steps_on(courses_[k], entrant, work[k]) * grain) / grain);
    attempts.push_back({&entrant, k, nearest_count(std::floor(steps[k]))});
    attempts.push_back({&entrant, k, nearest_count(std::ceil(steps[k]))});
  }
  if (!attempt(attempts, deadline)) return {};
  std::vector<double> errors;
  for (std::size_t k = 0; k < work.size(); ++k) {
    const Course& course = courses_[k];
    const double least = std::max(course.accuracy * course.allowance, std::numeric_limits<double>::epsilon());
    const auto sample = [&](const Attempt& one) {
      return Sample{static_cast<double>(one.steps),
                    std::max(least, record(&entrant, k).errors.at(one.steps))};
    };
    const std::array around = {sample(attempts[2 * k]), sample(attempts[2 * k + 1])};
    const bool failed = std::isinf(around[0].value) || std::isinf(around[1].value);
    errors.push_back(failed ? endless_work : value_at(around, steps[k]).value_or(least) / course.allowance);
  }
  return errors;
}

}  // namespace tabopt::optimizer
