#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <tabopt/optimizer/tune.hpp>

#include "tune/path.hpp"
#include "tune/runner.hpp"

namespace tabopt::optimizer {

/// All that training may see.
struct TrainingSet {
  Family family = Family::ck;
  /// The training starts' paths, or with a single start the stretches of its path that are not held out.
  std::vector<Path> paths;
  /// For each path, the error to reach at its end. A stretch is allowed what the best published scheme
  /// leaves.
  std::vector<double> errors;
  /// The leading published schemes and any to replace, the least work first. There is at least one. Each has
  /// its `work` on the training paths, as for the equation's whole span of time.
  std::vector<RankedScheme> precedents;
  std::vector<double> works;  ///< For each path, what the first of those needs there.
};

struct Trained {
  /// Certified, without a name, and the best on the training paths first. Empty if none was found.
  std::vector<Scheme> schemes;
  std::uint64_t rounds = 0;
  std::string advice;  ///< Without a scheme: why.
  std::vector<std::string> warnings;
};

/// Throws InputError if the constraints contradict each other or the family, or if the checkpoint is of
/// another request. It makes no run.
void check_training(const Runner& runner, Family family, const TuneOptions& options);

/// It ends by the deadline, with its certificates, or after the options' restarts. It keeps their checkpoint.
Trained train(Runner& runner, const TrainingSet& set, const TuneOptions& options, const Deadline& deadline);

}  // namespace tabopt::optimizer
