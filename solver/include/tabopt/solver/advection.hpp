#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include <tabopt/solver/cascade.hpp>
#include <tabopt/solver/method.hpp>
#include <tabopt/solver/run.hpp>

namespace tabopt {

/// Periodic solutions of w_t + w_x + w_x / epsilon = 0 (Michel-Dansac and Thomann). The built-in waves lie
/// between 1 and 1 + epsilon.
enum class AdvectionCase {
  square,     ///< On (0, 1 + 1 / epsilon), high on the middle half. It goes round once in unit time.
  sine,       ///< One period on (0, 1 / epsilon).
  box_bump,   ///< As the square, but a box on 0.1 to 0.4 of the domain, and 3/4 sin^4 on 0.55 to 0.9.
  two_boxes,  ///< The same box, and one half as high on 0.6 to 0.8, whose overshoots lie within the bounds.
  profile,    ///< AdvectionOptions::profile, with its own values, on the domain of the square.
};

/// A case's name and defaults.
struct AdvectionCaseInfo {
  AdvectionCase problem;
  std::string_view name;
  double epsilon;
  std::size_t cells;
  std::size_t coarsest_cells;  ///< The first grid of a convergence study.
};

/// The built-in waves: every case but `profile`.
std::vector<AdvectionCaseInfo> advection_cases();

enum class AdvectionSpace {
  upwind,  ///< First order in both terms.
  /// The limited third-order reconstruction in the explicit term. The implicit term has fourth-order centred
  /// differences in the candidate, and upwind ones in the parachute.
  third,
};

struct AdvectionOptions {
  AdvectionCase problem = AdvectionCase::square;
  Method method;
  std::optional<double> epsilon{};     ///< 1 for the sine, else 1e-3.
  std::optional<std::size_t> cells{};  ///< 400 for the sine, a profile's own, else 4000.
  double final_time = 1;
  std::optional<double> lambda{};  ///< dt / dx; by default the largest certified one.
  AdvectionSpace space = AdvectionSpace::third;
  bool limit_candidate = true;   ///< At third order. The parachute is always limited.
  bool centre_candidate = true;  ///< At third order; false gives the candidate an upwind implicit term.
  ProgressHandler on_step{};
  /// A run has blown up, and fails, once w is further outside its bounds than this many times the wave's
  /// height. A stable scheme overshoots by about one height at the most.
  double most_overshoot = 100;
  /// The cell averages of AdvectionCase::profile over one period. The wave is constant in each of these
  /// cells, so another grid gets its exact averages.
  std::vector<double> profile{};
};

/// The options with every default filled in.
struct AdvectionPlan {
  MethodPlan method;
  double epsilon = 0;
  std::size_t cells = 0;
  double dx = 0;
  double lambda = 0;
  /// The parachute's, times the limiter's Courant number at third order; empty when none is certified.
  std::optional<double> certified_lambda;
  double longest_lambda = 0;  ///< Of the steps taken: less than `lambda` if the first reaches the final time.
};

/// Throws InputError, with the reason, for options that cannot be run.
AdvectionPlan plan_advection(const AdvectionOptions& options);

struct AdvectionSummary : RunSummary {
  AdvectionPlan plan;
  std::vector<double> x;      ///< Cell centres.
  std::vector<double> w;      ///< Cell averages.
  std::vector<double> exact;  ///< Exact cell averages.
  Extent range;               ///< Of w over all steps.
  ErrorNorms errors;
  /// l1, plus the length of the domain times the most by which max w - min w ever exceeded its first value.
  double overshoot_error = 0;
  /// The mean and the maximum, over the steps, of the exact max w - min w less the computed one.
  double space_time_mean = 0;
  double space_time_max = 0;
  /// The most by which w ever left its bounds, as a share of the wave's height; 0 for round-off.
  double overshoot = 0;
};

/// Throws as plan_advection does. A run that breaks down returns, with RunSummary::failure set.
AdvectionSummary solve_advection(const AdvectionOptions& options);

}  // namespace tabopt
