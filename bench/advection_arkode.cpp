// The square wave with first-order upwind and the pair ARS(4,4,3), in fixed steps, by tabopt and by SUNDIALS
// ARKODE.
//
// ARKODE gets the same tableaux, tabopt's own kernels for both terms and for the cyclic solve, and the
// settings that suit the problem: it is told that the implicit term is linear, takes that term from the solve
// where it can, keeps no interpolant, and uses fused vector operations. Its Newton corrections decay to 0
// away from the jumps, so subnormal numbers are flushed while it runs. tabopt's time includes its range and
// space-time diagnostics.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <span>
#include <stdexcept>
#include <vector>

#include <arkode/arkode_arkstep.h>
#include <fmt/format.h>
#include <nvector/nvector_serial.h>
#ifdef __SSE2__
#include <pmmintrin.h>
#endif

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/advection_model.hpp>
#include <tabopt/tableau/catalogue.hpp>

#include "arkode/status.hpp"
#include "figures.hpp"
#include "sundials_versions.h"

namespace {

using namespace tabopt;
using bench::check;

constexpr double epsilon = 1e-3;
constexpr double lambda = 0.01;
/// The two solutions differ by round-off alone, which is about 1e-15.
constexpr double largest_difference = 1e-10;

std::span<double> values_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

void flush_subnormals([[maybe_unused]] bool flush) {
#ifdef __SSE2__
  _MM_SET_FLUSH_ZERO_MODE(flush ? _MM_FLUSH_ZERO_ON : _MM_FLUSH_ZERO_OFF);
  _MM_SET_DENORMALS_ZERO_MODE(flush ? _MM_DENORMALS_ZERO_ON : _MM_DENORMALS_ZERO_OFF);
#endif
}

// Debian builds SUNDIALS without optimisation, which would flatter tabopt. These replace the vector
// operations that ARKODE spends its time in, and are compiled as tabopt's kernels are.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define FAST __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define FAST
#endif

FAST void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  std::transform(NV_DATA_S(x), NV_DATA_S(x) + NV_LENGTH_S(x), NV_DATA_S(y), NV_DATA_S(z),
                 [a, b](double p, double q) { return a * p + b * q; });
}

FAST void scale(double c, N_Vector x, N_Vector z) {
  std::transform(NV_DATA_S(x), NV_DATA_S(x) + NV_LENGTH_S(x), NV_DATA_S(z), [c](double p) { return c * p; });
}

FAST void fill(double c, N_Vector z) {
  std::fill_n(NV_DATA_S(z), NV_LENGTH_S(z), c);
}

/// In blocks, so that each vector passes through memory once.
FAST int linear_combination(int count, double* c, N_Vector* terms, N_Vector z) {
  constexpr sunindextype block = 512;
  double* out = NV_DATA_S(z);
  for (sunindextype first = 0; first < NV_LENGTH_S(z); first += block) {
    const sunindextype end = std::min(first + block, NV_LENGTH_S(z));
    for (int k = 0; k < count; ++k) {
      const double* in = NV_DATA_S(terms[k]);
      const double factor = c[k];
      if (k == 0) {
        for (sunindextype i = first; i < end; ++i) out[i] = factor * in[i];
      } else if (factor != 0) {
        for (sunindextype i = first; i < end; ++i) out[i] += factor * in[i];
      }
    }
  }
  return 0;
}

FAST double weighted_norm(N_Vector x, N_Vector weights) {
  constexpr sunindextype lanes = 16;
  const double* in = NV_DATA_S(x);
  const double* weight = NV_DATA_S(weights);
  const sunindextype size = NV_LENGTH_S(x);
  std::array<double, lanes> sums{};
  sunindextype i = 0;
  for (; i + lanes <= size; i += lanes) {
    for (sunindextype k = 0; k < lanes; ++k)
      sums[k] += (in[i + k] * weight[i + k]) * (in[i + k] * weight[i + k]);
  }
  for (; i < size; ++i) sums[0] += (in[i] * weight[i]) * (in[i] * weight[i]);
  return std::sqrt(std::accumulate(sums.begin(), sums.end(), 0.0) / size);
}

/// Fixed steps need no error weights, so they are the cheapest possible. They are large, as ARKODE skips a
/// solve whose weighted residual is small.
int constant_weights(N_Vector /*w*/, N_Vector weights, void* /*problem*/) {
  fill(1e14, weights);
  return 0;
}

ARKodeButcherTable table_of(const Tableau<Coefficient>& written) {
  Tableau<double> tableau = map_entries(written, [](const Coefficient& x) { return x.to_double(); });
  std::vector<double> c = row_sums(tableau.a);
  return ARKodeButcherTable_Create(static_cast<int>(c.size()), 3, 0, c.data(), &tableau.a(0, 0),
                                   tableau.b.data(), nullptr);
}

struct Problem {
  AdvectionModel model;
  void* arkode = nullptr;
};

int explicit_term(double /*time*/, N_Vector w, N_Vector out, void* problem) {
  static_cast<Problem*>(problem)->model.explicit_term(values_of(w), values_of(out));
  return 0;
}

int implicit_term(double /*time*/, N_Vector w, N_Vector out, void* problem) {
  static_cast<Problem*>(problem)->model.implicit_term(values_of(w), values_of(out));
  return 0;
}

int solve(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector w, N_Vector r, double /*tolerance*/) {
  auto* problem = static_cast<Problem*>(solver->content);
  double gamma = 0;
  ARK(GetCurrentGamma)(problem->arkode, &gamma);
  problem->model.solve(gamma, values_of(r), values_of(w));
  return 0;
}

/// Advances w and returns the seconds that the steps took.
double run_arkode(const Scheme& scheme, double dx, std::size_t steps, std::vector<double>& w) {
  SUNContext context = nullptr;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector state = N_VMake_Serial(static_cast<sunindextype>(w.size()), w.data(), context);
  state->ops->nvlinearsum = linear_sum;
  state->ops->nvscale = scale;
  state->ops->nvconst = fill;
  state->ops->nvlinearcombination = linear_combination;
  state->ops->nvwrmsnorm = weighted_norm;
  Problem problem{AdvectionModel({.dx = dx, .fast_speed = 1 / epsilon})};
  problem.arkode = ARKStepCreate(explicit_term, implicit_term, 0, state, context);
  void* arkode = problem.arkode;

  SUNLinearSolver solver = SUNLinSolNewEmpty(context);
  solver->content = &problem;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  solver->ops->solve = solve;
  ARKodeButcherTable explicit_table = table_of(scheme.pair().explicit_part);
  ARKodeButcherTable implicit_table = table_of(scheme.pair().implicit_part);
  const double dt = lambda * dx;
  check(ARK(SetUserData)(arkode, &problem));
  check(ARKStepSetTables(arkode, 3, 0, implicit_table, explicit_table));
  check(ARK(SetLinearSolver)(arkode, solver, nullptr));
  check(ARK(SetLinear)(arkode, 0));
  check(ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE));
  check(ARK(SetInterpolantType)(arkode, ARK_INTERP_LAGRANGE));
  check(ARK(SetInterpolantDegree)(arkode, 0));
  check(ARK(WFtolerances)(arkode, constant_weights));
  check(ARK(SetFixedStep)(arkode, dt));
  check(ARK(SetMaxNumSteps)(arkode, -1));
  check(ARK(SetStopTime)(arkode, dt * steps));

  flush_subnormals(true);
  const auto start = std::chrono::steady_clock::now();
  for (double time = 0; time < dt * (steps - 0.5);)
    check(ARK(Evolve)(arkode, dt * steps, state, &time, ARK_ONE_STEP));
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  flush_subnormals(false);

  ARKodeButcherTable_Free(explicit_table);
  ARKodeButcherTable_Free(implicit_table);
  ARK(Free)(&arkode);
  SUNLinSolFreeEmpty(solver);
  N_VDestroy(state);
  SUNContext_Free(&context);
  return elapsed.count();
}

void compare(std::string_view row, std::size_t cells, std::size_t steps) {
  AdvectionOptions options{.method = {*catalogue_scheme("ars443"), SolveMode::unlimited},
                           .epsilon = epsilon,
                           .cells = cells,
                           .final_time = 0,
                           .lambda = lambda,
                           .space = AdvectionSpace::upwind};
  const AdvectionSummary start = solve_advection(options);
  options.final_time = lambda * start.plan.dx * steps;
  double ours = 1e9;
  double theirs = 1e9;
  double difference = 0;
  for (int round = 0; round < 5; ++round) {
    const AdvectionSummary summary = solve_advection(options);
    std::vector<double> w = start.w;
    ours = std::min(ours, summary.seconds);
    theirs = std::min(theirs, run_arkode(options.method.scheme, start.plan.dx, steps, w));
    difference = error_norms(w, summary.w, 1).linf;
  }
  if (std::isnan(difference) || difference > largest_difference)
    throw std::runtime_error(fmt::format("the two solutions differ by {:.1e}", difference));
  const double nanoseconds = 1e9 / (cells * steps);
  bench::unjudged(row, "tabopt, ns", ours * nanoseconds);
  bench::unjudged(row, "ARKODE, ns", theirs * nanoseconds);
  bench::higher_is_better(row, "speed-up", theirs / ours, bench::Margin::time_ratio);
}

}  // namespace

int main() try {
  compare("4,000 cells", 4'000, 400);
  compare("400,000 cells", 400'000, 30);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return EXIT_FAILURE;
}
