#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "tune/race.hpp"

namespace tabopt::optimizer {

/// What trains and chooses a scheme, and what judges it.
struct Split {
  std::vector<Path> training_paths;
  std::vector<Course> training;  ///< One for each path.
  std::vector<Course> held_out;
};

Split split_starts(std::span<const Reference> references);

/// Cuts a single path, of at least three segments, into stretches, and holds out every third. Each is allowed
/// the error that `leader`, the best scheme on the whole path, leaves on it with its step. Empty if the
/// deadline passed.
std::optional<Split> split_path(Runner& runner, const Reference& reference, const Standing& leader,
                                double error, const Deadline& deadline);

}  // namespace tabopt::optimizer
