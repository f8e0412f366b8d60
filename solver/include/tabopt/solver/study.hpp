#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <tabopt/solver/run.hpp>
#include <tabopt/tableau/interpolation.hpp>

/// Convergence studies, and the ranking of methods at equal work. trials.hpp makes the runs.
namespace tabopt::study {

enum class Norm { l1, l2, linf };

/// log(coarse error / fine error) / log(refinement). Empty unless both errors are positive and the refinement
/// is not 1.
std::optional<double> observed_order(double coarse_error, double fine_error, double refinement);

/// Whether enough steps fell back for the parachute to set the error.
bool falls_back_often(const RunSummary& run);

using tabopt::Sample;
using tabopt::value_at;

/// How fine one run is. With neither `steps` nor `solves` the step is the one that the options set.
struct Resolution {
  std::size_t cells = 0;                ///< Along x.
  std::optional<std::size_t> steps{};   ///< This many equal steps.
  std::optional<std::size_t> solves{};  ///< As many equal steps as this many implicit solves pay for.
};

/// The first field along x at the end of a run; in 2D, along the middle row.
struct Profile {
  std::vector<double> x;
  std::vector<double> values;
  std::vector<double> reference;
};

/// One method at one resolution.
struct Trial {
  Resolution resolution;
  std::size_t total_cells = 0;  ///< Of the whole grid.
  RunSummary run;
  std::vector<ErrorNorms> errors{};   ///< One for each field; empty after a breakdown.
  std::optional<double> lambda{};     ///< In 1D.
  std::optional<double> overshoot{};  ///< In 1D: AdvectionSummary::overshoot.
  Profile profile{};                  ///< Empty after a breakdown.

  /// Implicit solves times cells. Unlike seconds, it is the same on every machine.
  [[nodiscard]] double work() const {
    return static_cast<double>(run.implicit_solves) * static_cast<double>(total_cells);
  }

  /// Empty after a breakdown.
  [[nodiscard]] std::optional<double> error(std::size_t field, Norm norm) const;
};

/// The run of equal steps that spends most of `solves` and no more. A step costs at least `least_per_step`,
/// and more when it is rejected, which only a run can tell; so `run` is called for a few numbers of steps.
/// A run that fails is returned at once, and so is a single step that overspends.
Trial within_solves(std::size_t solves, std::size_t least_per_step,
                    const std::function<Trial(std::size_t steps)>& run);

/// One method at all resolutions, the coarsest first.
struct Contender {
  std::string label;
  double parachute_weight = 0;  ///< MethodPlan::parachute_weight.
  std::vector<Trial> trials{};

  /// Whether no run broke down.
  [[nodiscard]] bool ok() const;

  /// Between trial `k` and the one before it: in the cells, or on one grid in the steps.
  [[nodiscard]] std::optional<double> order(std::size_t k, std::size_t field, Norm norm) const;
};

/// A contender at the work of a ranking.
struct Place {
  std::size_t contender = 0;  ///< Its index.
  std::size_t trial = 0;      ///< The index of its first trial with at least this work, or of the one ranked.
  double error = 0;           ///< Of the first field.
  /// Whether it lost by its fallbacks: they are many, and add clearly more diffusion than the winner's.
  bool lost_by_fallbacks = false;
};

struct Ranking {
  double work = 0;
  /// Set when the runs themselves were held to this many solves. Otherwise the errors are interpolated.
  std::optional<std::size_t> solves{};
  std::vector<Place> places{};  ///< The least error first.
};

/// The errors at the greatest work that every contender without a breakdown has reached. Empty unless there
/// are two, and their ranges of work overlap. All must have been run at the same resolutions.
std::optional<Ranking> rank_at_equal_work(std::span<const Contender> contenders, Norm norm);

}  // namespace tabopt::study
