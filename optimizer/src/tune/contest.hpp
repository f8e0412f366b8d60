#pragma once

#include <optional>
#include <vector>

#include <tabopt/optimizer/tune.hpp>

#include "tune/race.hpp"
#include "tune/training.hpp"

namespace tabopt::optimizer {

/// A trained scheme that needs more than so many times its rival's work is not measured.
constexpr double most_work_over_rival = 8;

inline constexpr const char* single_start_fault =
    "a gain is measured on runs that did not train the scheme, so an equation that cannot resume from a "
    "state needs at least two different starts; give six or more";

/// The best published scheme at one error, on the held-out runs.
struct Rival {
  double error;
  Standing standing;
};

/// The state of one call of `tune`: what a tuned scheme is up against, where, and what is known so far. Its
/// parts point at each other, so it must not move.
struct Contest {
  Contest(Equation& equation, const TuneOptions& request)
      : options(request), deadline(request.search.deadline), runner(equation, request) {}

  const TuneOptions& options;
  const Deadline& deadline;
  Runner runner;
  TuneSummary summary;

  // The caller gives these two, and the family of `set`.
  std::vector<Entrant> published;
  std::optional<Entrant> replaced;

  TrainingSet set;
  std::optional<Track> training;
  std::optional<Track> held_out;
  std::optional<Track> whole;  ///< With a single start: all of its path.

  const Entrant* fallback = nullptr;  ///< The best published scheme that is known.
  Standing training_leader;
  Standing whole_leader;
  std::vector<Rival> rivals;  ///< That at the error asked for comes first.
  std::optional<Standing> replaced_standing;

  double seconds_before_races = 0;
  double work_before_races = 0;
};

/// Computes the references, splits them into training and held-out runs, and races the published schemes on
/// both. Returns false if the deadline passed, or if none of them reached the error.
bool hold_races(Contest& contest);

/// An entrant's standing, unless it is far behind the rival. Empty if the deadline passed.
std::optional<Standing> measure_against(Track& track, const Entrant& entrant, const Standing& rival,
                                        double error, const Deadline& deadline);

}  // namespace tabopt::optimizer
