#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "tune/entrants.hpp"
#include "tune/path.hpp"
#include "tune/runner.hpp"

namespace tabopt::optimizer {

/// The solution from one start, far more accurate than the error asked for.
struct Reference {
  Path path;                ///< Of one segment, until `divide_paths`.
  Tableaux<double> scheme;  ///< Of the run that gave it,
  std::size_t steps = 0;    ///< as are these
  double work = 0;          ///< and this.
  double error = 0;         ///< Estimated by step doubling.
  double work_guess = 0;    ///< Roughly what its scheme needs for the error asked for.
};

/// In tuning, the starts that only train need less accurate references.
enum class StartsUse { ranking, tuning };

/// How many of the starts only train. The others, about a third and at least one, are the last ones.
std::size_t training_starts_of(std::size_t starts);

/// Throws InputError unless the options and the equation's description are usable.
void check_study(const Equation::Description& equation, const StudyOptions& options);

/// The references of as many distinct starts as the time affords, in their order. A start without one is left
/// out with a warning. The result is empty if the deadline came first; otherwise, where no start has a
/// reference, this throws InputError with the reason.
std::vector<Reference> find_references(Runner& runner, Terms terms, const StudyOptions& options,
                                       StartsUse use, const Deadline& deadline,
                                       std::vector<std::string>& warnings);

/// Runs the references again in segments, where the equation resumes. A path stays whole, with a warning, if
/// that changes its end by much of `error`.
void divide_paths(Runner& runner, std::span<Reference> references, double error, const Deadline& deadline,
                  std::vector<std::string>& warnings);

}  // namespace tabopt::optimizer
