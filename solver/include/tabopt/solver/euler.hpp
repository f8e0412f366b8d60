#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/solver/cascade.hpp>
#include <tabopt/solver/euler_model.hpp>
#include <tabopt/solver/flow.hpp>
#include <tabopt/solver/method.hpp>
#include <tabopt/solver/run.hpp>
#include <tabopt/tableau/deadline.hpp>

namespace tabopt {

/// The tests of Michel-Dansac and Thomann, with their defaults. Unless noted they are periodic, and have
/// M = 1, gamma = 1.4 and material steps at 0.5.
enum class EulerCase {
  vortex,            ///< Steady, on 64 x 64 cells of (0, 1)^2 to time 0.2; gamma = 1 and dt = 0.16 dx.
  moving_vortex,     ///< The same vortex, carried by the velocity (1, 0.5).
  shear_layer,       ///< On 64 x 64 cells of (0, 2 pi)^2 to time 10; M = 0.01.
  acoustic_riemann,  ///< Density 1 + M^2 and 1 on 100 x 3 cells of (0, 2) x (0, 1) to time 0.3 M; zero
                     ///< gradient in x, acoustic steps at 0.5.
  shear_riemann,     ///< The same with v = 1 + M and 1, to time 0.25 M.
  explosion,         ///< Density 2 within r = 0.2, else 1, on 100 x 100 cells of (-0.5, 0.5)^2 to time 0.125.
  custom,            ///< EulerOptions::start, with no reference and no default final time.
  /// A square pulse of sound runs four times through the steady vortex, to time 3.5 M; M = 0.001, acoustic
  /// steps at 0.5.
  pulse_vortex,
};

struct EulerCaseInfo {
  std::string_view name;  ///< Such as "shear-layer".
  EulerCase problem;
  bool is_one_dimensional;
};

std::vector<EulerCaseInfo> euler_cases();

/// With L = min(dx, dy), U = max(|u|, |v|), and u +- h the Riemann invariants:
struct StepRule {
  enum class Kind {
    material,  ///< dt = value L / (2 max(max U, (max h - min h) / 2)).
    acoustic,  ///< dt = value L / max(U + c / M).
    fixed,     ///< dt = value.
  };

  Kind kind = Kind::material;
  double value = 0.5;
};

/// Under SolveMode::repair the global test allows half of the waves' height, and so refuses only a candidate
/// that is unstable; and the local test damps sound alone.
enum class EulerDetector {
  /// Thresholds on max(|u| + h) and max(|v| + h), with allowances for round-off and for vortical growth.
  global,
  /// The global test, and then a local one for extrema of the density that are not smooth. The cells that it
  /// finds are mixed with their neighbours, and the step is not repeated.
  local,
  /// The paper's rule as printed: one threshold and no allowance. It destroys flows at low Mach number.
  literal,
};

/// Empty values take the defaults of the case.
struct EulerOptions {
  EulerCase problem = EulerCase::vortex;
  Method method;
  std::optional<std::size_t> cells{};    ///< Along x.
  std::optional<std::size_t> cells_y{};  ///< By default `cells`, but 3 in the Riemann problems.
  std::optional<double> mach{};
  std::optional<double> gamma{};
  std::optional<double> final_time{};
  std::optional<StepRule> step{};
  /// Of every level but a cascade's last, which is upwind. By default third, but upwind for SolveMode::tvd.
  std::optional<EulerSpace> space{};
  std::optional<Boundary> boundary_x{};
  std::optional<Boundary> boundary_y{};
  std::optional<std::array<double, 2>> velocity{};  ///< That carries a vortex.
  std::optional<double> density_ratio{};  ///< Across the jump of a Riemann problem or the explosion.
  EulerDetector detector = EulerDetector::local;
  double xi = 0.01;  ///< How fast the detector's thresholds follow the solution, from 0 to 1.
  /// Replaces the case's initial state, and supplies the grid, the time and the defaults of gas and
  /// boundaries.
  std::optional<Flow> start{};
  bool reference = true;  ///< Whether to compute the case's reference and the errors.
  int threads = 0;  ///< At most this many; 0 for as many cores as the grid can use. No digit depends on it.
  std::vector<double> snapshot_times{};  ///< Steps are shortened to land on them.
  std::function<void(const Flow&)> on_snapshot{};
  ProgressHandler on_step{};
  /// A reference may take longer than the run, which `on_step` stops. Once this passes it is given up.
  Deadline reference_deadline{};
};

struct EulerLevel {
  bool is_parachute_form;  ///< Whether it steps with MethodPlan::parachute, and not the candidate.
  EulerSpace space;
};

/// The options with every default filled in.
struct EulerPlan {
  MethodPlan method;
  std::vector<EulerLevel> levels;
  Grid grid;
  double mach = 1;
  double gamma = 1;
  double start_time = 0;
  double final_time = 0;
  StepRule step;
  int threads = 1;
};

/// Throws InputError, with the reason, for options that cannot be run. It allocates no grid.
EulerPlan plan_euler(const EulerOptions& options);

struct EulerErrors {
  ErrorNorms density;
  ErrorNorms momentum;  ///< Of |m| less the reference's |m|.
  ErrorNorms momentum_x;
  ErrorNorms momentum_y;
};

struct EulerSummary : RunSummary {
  EulerPlan plan;
  Flow flow;
  /// The exact vortex, exact cell averages of a Riemann problem, the radial solution of the explosion, or the
  /// incompressible limit of the shear layer. Empty where boundaries make the flow differ from these.
  std::optional<Flow> reference;
  std::optional<EulerErrors> errors;
  std::size_t smoothed_steps = 0;  ///< In which the local test found rough cells.
  Extent density_range;            ///< Over all steps.
  Extent momentum_range;           ///< Of the norm, over all steps.
  /// Why a case that has a reference got none, such as a start from another case's state or a change of gas.
  std::string no_reference_reason{};
};

/// Throws as plan_euler does. A run that breaks down returns its last good state, with RunSummary::failure
/// set.
EulerSummary solve_euler(const EulerOptions& options);

}  // namespace tabopt
