#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

struct BlendOptions {
  /// `weight` and `cfl` each break ties by the other; `sum` is the paper's objective.
  Objective objective = Objective::weight;
  double min_lambda = 0.5;
  std::optional<double> min_weight;  ///< Floor on the last theta. When empty: 0.001 for `weight`, else 0.1.
  int restarts = 200;
  // These are as in SearchOptions.
  std::uint64_t seed = 1;
  int threads = 0;
  std::optional<double> time_limit{};
  std::function<bool()> interrupted{};
  std::function<void(const SearchProgress&)> on_progress{};
};

struct BlendSummary {
  std::optional<Scheme> scheme;  ///< The given scheme, with a certified theta and lambda.
  double objective = 0;
  std::string explanation;                    ///< Without a scheme: why none was found.
  StopReason stopped = StopReason::restarts;  ///< `impossible` where the signs prove that there is no blend.
  std::vector<std::string> warnings{};
};

/// The best TVD blend found for a given pair, whose coefficients stay as they are.
/// Throws InputError on bad options, and unless the scheme is a diagonally implicit pair.
BlendSummary best_blend(const Scheme& scheme, const BlendOptions& options = {});

/// The same, with the restarts, seed, threads, clock and progress of `effort` in place of the options' own.
/// The restarts are the options' where `effort` has none.
BlendSummary best_blend(const Scheme& scheme, const BlendOptions& options, const SearchOptions& effort);

}  // namespace tabopt
