#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/solver/model.hpp>
#include <tabopt/solver/run.hpp>
#include <tabopt/solver/sparse_matrix.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// Writes a function of t and y to `out`, which starts as zeros. What it throws reaches the run's caller.
using OdeFunction = std::function<void(double t, std::span<const double> y, std::span<double> out)>;

/// Writes a Jacobian at t and y to `out`, which is empty or as the last call left it. Its pattern may change.
using SparseJacobian = std::function<void(double t, std::span<const double> y, SparseMatrix& out)>;

/// Writes the y with y - gamma g(t, y) = rhs, where g is the whole implicit term. `y` starts as `rhs`.
using StageSolver =
    std::function<void(double t, double gamma, std::span<const double> rhs, std::span<double> y)>;

/// y' = f_explicit(t, y) + f_implicit(t, y) + linear y, with its initial value. The last two are the implicit
/// term. A single method treats the sum.
struct OdeProblem {
  OdeFunction f_explicit{};  ///< Any term may be empty, and is then 0.
  OdeFunction f_implicit{};
  /// d f_implicit_i / d y_j at out[i * n + j]. Differences serve when it is empty.
  OdeFunction implicit_jacobian{};
  /// Entry i of the term depends on no y_j with |i - j| above this. Empty for a full matrix.
  std::optional<std::size_t> explicit_bandwidth{};
  std::optional<std::size_t> implicit_bandwidth{};

  State initial{};
  double start_time = 0;
  double final_time = 1;
  /// A run has blown up once some |y_i| passes this.
  double bound = std::numeric_limits<double>::max();

  /// Without f_implicit a stage is one linear solve, by factors that are kept while the step size stays.
  SparseMatrix linear{};
  /// Of f_implicit, in place of `implicit_jacobian`.
  SparseJacobian sparse_jacobian{};
  /// Where the Jacobian of f_explicit or f_implicit can be other than 0, in place of a bandwidth. Only a
  /// single implicit method reads the first.
  SparseMatrix explicit_sparsity{};
  SparseMatrix implicit_sparsity{};
  /// Replaces Newton's method in diagonally implicit schemes. It may also stand alone for the implicit term.
  /// Where an explicit stage then needs that term's value, five more solves find it.
  StageSolver solve{};
};

/// Equal steps, or else steps chosen from the embedded weights; without those, from a step against two
/// halves.
struct OdeStepping {
  std::optional<std::size_t> steps{};
  /// An adaptive step is accepted if the root mean square of error_i / (absolute + relative |y_i|) is
  /// within 1.
  double relative_tolerance = 1e-6;
  std::optional<double> absolute_tolerance{};  ///< The relative one when empty.
  std::size_t max_steps = 1'000'000;           ///< Of an adaptive run, rejected ones included.
  bool keep_history = false;
  /// One for each unknown, in place of `absolute_tolerance`, where they differ in scale.
  std::vector<double> absolute_tolerances{};
  /// Times within the run, in rising order, at which the state is wanted. They do not change the steps.
  std::vector<double> output_times{};
};

struct OdeSummary : RunSummary {
  State y;  ///< At `time`.
  std::size_t rejected_steps = 0;
  std::size_t explicit_evaluations = 0;  ///< Those of the stages. A first-same-as-last stage counts once.
  std::size_t newton_iterations = 0;
  /// With keep_history: the start, and the end of each step.
  std::vector<double> times;
  std::vector<State> states;
  /// At each of the output times that the run reached. The counts of work include what they cost.
  std::vector<State> outputs{};
  std::size_t jacobians = 0;
  std::size_t factorisations = 0;

  /// Implicit solves, or the evaluations of a method that has none.
  [[nodiscard]] std::size_t work() const {
    return implicit_solves > 0 ? implicit_solves : explicit_evaluations;
  }
};

/// Runs any single method, or a diagonally implicit pair. In equal steps Newton's method solves each stage to
/// round-off, each unknown on its own scale, and in adaptive steps to well within the tolerances. If it fails
/// in a fixed step, a function is not finite, or the run blows up, `failure` names the cause and the step.
/// Throws InputError for what cannot run.
///
///     OdeProblem decay{.f_implicit = [](double, auto y, auto out) { out[0] = -50 * y[0]; }, .initial = {1}};
///     const double y = integrate(*catalogue_scheme("ars443"), decay, {.steps = 20}).y[0];
OdeSummary integrate(const Scheme& scheme, const OdeProblem& problem, const OdeStepping& stepping,
                     const ProgressHandler& progress = {});

/// Throws what `integrate` would for this scheme and these steps.
void check_stepping(const Scheme& scheme, const OdeStepping& stepping);

/// Why the scheme may blow up where the implicit term is stiff, in sentences for a user; empty if nothing is
/// known. `blend_option` is how that user would ask for the scheme's TVD blend instead.
std::vector<std::string> stiffness_warnings(const Scheme& scheme, std::string_view blend_option);

/// Whether each part has embedded weights, and they differ from its weights.
bool has_error_estimate(const Scheme& scheme);

/// The solution at the final time, by the Radau IIA method of order 9 with a local error under 1e-14.
/// Throws InputError if the solution cannot be followed that far, or `progress` stops it.
State reference_solution(const OdeProblem& problem, const ProgressHandler& progress = {});

}  // namespace tabopt
