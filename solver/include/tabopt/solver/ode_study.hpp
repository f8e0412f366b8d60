#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include <tabopt/solver/ode_cases.hpp>

/// Several schemes on one ODE case, over step sizes and epsilon.
namespace tabopt::study {

/// At most one of `steps`, `solves` and `tolerances` is given. With none, the steps double four times from
/// the case's own.
struct OdeSweep {
  const OdeCase* ode_case = nullptr;
  OdeParameters parameters{};  ///< But for epsilon.
  /// By default the decades from 1 to 1e-6, but 1 alone if a scheme is explicit.
  std::vector<double> epsilons{};
  std::vector<std::size_t> steps{};
  std::vector<std::size_t> solves{};  ///< Each scheme takes as many equal steps as these pay for.
  std::vector<double> tolerances{};
  std::optional<double> absolute_tolerance{};
};

struct OdeTrial {
  OdeStepping stepping;
  OdeSummary run;
  OdeErrors errors;
  double work = 0;  ///< In the unit of the study.
};

/// One scheme at one epsilon, the coarsest run first.
struct OdeSeries {
  std::vector<OdeTrial> trials{};
  /// At the work of its level; empty if its runs do not span that.
  std::optional<double> error_at_equal_work{};

  /// The slope of log error against log steps, fitted to the finest five runs that are above round-off.
  /// Of all variables, or of one.
  [[nodiscard]] std::optional<double> order(std::optional<std::size_t> variable = {}) const;
};

struct OdeLevel {
  std::optional<double> epsilon;
  std::vector<OdeSeries> series{};  ///< One for each scheme.
  double equal_work = 0;            ///< The most that every scheme with a finished run has done.
};

/// The first scheme's error at equal work over another's.
struct OdeGain {
  double mean = 1;  ///< Geometric, over the levels at which both have an error.
  double worst = 1;
  std::size_t worst_level = 0;
};

struct OdeStudy {
  /// Work is implicit solves. If some scheme has none, it is evaluations: those of the explicit stages, and
  /// one for each Newton iteration or linear solve.
  bool work_is_solves = true;
  std::vector<OdeLevel> levels{};
  bool stopped = false;  ///< By the handler. The last level is then incomplete.

  [[nodiscard]] bool ok() const;
  [[nodiscard]] std::optional<OdeGain> gain(std::size_t scheme) const;
};

/// Throws InputError, before any run, for a sweep or a scheme that cannot be run.
///
///     const OdeStudy study = sweep_ode(schemes, {.ode_case = find_ode_case("kaps"), .epsilons = {1, 1e-6}});
///     const double stiff_order = study.levels[1].series[0].order().value();
OdeStudy sweep_ode(std::span<const Scheme> schemes, const OdeSweep& sweep,
                   const ProgressHandler& progress = {});

}  // namespace tabopt::study
