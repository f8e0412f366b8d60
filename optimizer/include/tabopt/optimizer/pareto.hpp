#pragma once

#include <functional>
#include <string>
#include <vector>

#include <tabopt/optimizer/search.hpp>

namespace tabopt {

struct ParetoOptions {
  /// The floor on lambda that the command and Python give a problem unless they are told another.
  static constexpr double default_min_lambda = 0.2;

  int points = 12;       ///< Searches along the front, both ends included.
  SearchOptions search;  ///< For each point; they share its time limit. It takes no target or checkpoint.
  std::function<void(int finished)> on_point;

  /// Throws InputError with the reason when these options or the problem have no front.
  void check(Problem problem) const;
};

struct ParetoSummary {
  std::vector<Scheme> front;  ///< Certified, by rising lambda and falling last weight.
  bool interrupted = false;
  std::string advice;                   ///< When the front is empty: why, and what to relax.
  std::vector<std::string> warnings{};  ///< Why the front may lack points, or lie further out.
};

/// The best trade-offs found between lambda and the last weight, from the problem's floor on one to its floor
/// on the other. The problem's objective is not used. Throws InputError as `search` does.
ParetoSummary pareto_front(Problem problem, const ParetoOptions& options = {});

}  // namespace tabopt
