#include "runs.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include <arkode/arkode_arkstep.h>
#include <dlfcn.h>
#include <fmt/format.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>
#include <unistd.h>

#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/load.hpp>

#include "status.hpp"
#include "sundials_versions.h"

namespace tabopt::bench {
namespace {

constexpr int tolerances_a_decade = 3;
constexpr long most_steps = 50'000;
/// Debian's SUNDIALS is not optimised, and a finer grid is slow.
constexpr std::size_t brusselator_cells = 8;

Contender built_in(const char* name, int order, ARKODE_DIRKTableID stiff, ARKODE_ERKTableID other) {
  return {name, order, [=](void* arkode) { return ARKStepSetTableNum(arkode, stiff, other); }};
}

template <OdeFunction OdeProblem::*Term>
int evaluate(double time, N_Vector y, N_Vector out, void* problem) {
  const auto size = static_cast<std::size_t>(NV_LENGTH_S(y));
  std::fill_n(NV_DATA_S(out), size, 0.0);
  (static_cast<OdeProblem*>(problem)->*Term)(time, {NV_DATA_S(y), size}, {NV_DATA_S(out), size});
  return 0;
}

// ARKODE does not count stage solves, so its Newton solver is wrapped.
long stage_solves = 0;
decltype(_generic_SUNNonlinearSolver_Ops::solve) newton_solve = nullptr;

Run run(const Contender& contender, const Case& trial, double tolerance, const Setting& setting,
        SUNContext context) {
  OdeProblem problem = trial.problem;
  State y = problem.initial;
  const auto size = static_cast<sunindextype>(y.size());
  const auto band = static_cast<sunindextype>(problem.implicit_bandwidth.value_or(y.size() - 1));
  N_Vector state = N_VMake_Serial(size, y.data(), context);
  void* arkode =
      ARKStepCreate(evaluate<&OdeProblem::f_explicit>, evaluate<&OdeProblem::f_implicit>, 0, state, context);
  SUNMatrix jacobian = SUNBandMatrix(size, band, band, context);
  SUNLinearSolver linear = SUNLinSol_Band(state, jacobian, context);
  SUNNonlinearSolver newton = SUNNonlinSol_Newton(state, context);
  newton_solve = newton->ops->solve;
  newton->ops->solve = [](auto... arguments) {
    ++stage_solves;
    return newton_solve(arguments...);
  };
  stage_solves = 0;
  // ARKODE need not print its errors, since the report counts the runs that fail.
#if SUNDIALS_VERSION_MAJOR < 7
  check(ARKStepSetErrFile(arkode, nullptr));
#else
  check(SUNContext_ClearErrHandlers(context));
#endif
  check(ARK(SetUserData)(arkode, &problem));
  check(contender.set_tables(arkode));
  check(ARK(SetNonlinearSolver)(arkode, newton));
  check(ARK(SetLinearSolver)(arkode, linear, jacobian));
  check(ARK(SStolerances)(arkode, tolerance, tolerance));
  if (setting.fresh_jacobian) {
    check(ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE));
    check(ARK(SetLSetupFrequency)(arkode, 1));
    check(ARK(SetJacEvalFrequency)(arkode, 1));
  }
  if (setting.tight_newton) {
    check(ARK(SetNonlinConvCoef)(arkode, 0.01));
    check(ARK(SetMaxNonlinIters)(arkode, 10));
  }
  check(ARK(SetMaxNumSteps)(arkode, most_steps));
  check(ARK(SetStopTime)(arkode, problem.final_time));
  double time = 0;
  const bool finished = ARK(Evolve)(arkode, problem.final_time, state, &time, ARK_NORMAL) >= 0;

  long attempts = 0;
  check(ARK(GetNumStepAttempts)(arkode, &attempts));
  ARK(Free)(&arkode);
  SUNNonlinSolFree(newton);
  SUNLinSolFree(linear);
  SUNMatDestroy(jacobian);
  N_VDestroy(state);
  return {finished ? error_norms(y, trial.reference, 1).linf : HUGE_VAL, static_cast<double>(stage_solves),
          attempts};
}

/// Tolerances from 1e-2 down, until two runs in a row are past the least error of interest.
Sweep sweep(const Contender& contender, const Case& trial, const Setting& setting, SUNContext context) {
  Sweep runs;
  int past = 0;
  for (int k = 2 * tolerances_a_decade; k <= 12 * tolerances_a_decade && past < 2; ++k) {
    runs.push_back(run(contender, trial, std::pow(10, -1.0 * k / tolerances_a_decade), setting, context));
    past = runs.back().error < achieved_errors.back() ? past + 1 : 0;
    if (runs.back().attempts >= most_steps) break;
  }
  return runs;
}

}  // namespace

std::vector<Contender> built_in_pairs() {
  return {built_in("ARK3(2)4L[2]SA", 3, ARKODE_ARK324L2SA_DIRK_4_2_3, ARKODE_ARK324L2SA_ERK_4_2_3),
          built_in("ARK4(3)6L[2]SA", 4, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4),
          built_in("ARK4(3)7L[2]SA", 4, ARKODE_ARK437L2SA_DIRK_7_3_4, ARKODE_ARK437L2SA_ERK_7_3_4),
          built_in("ARK5(4)8L[2]SA", 5, ARKODE_ARK548L2SA_DIRK_8_4_5, ARKODE_ARK548L2SA_ERK_8_4_5),
          built_in("ARK5(4)8L[2]SAb", 5, ARKODE_ARK548L2SAb_DIRK_8_4_5, ARKODE_ARK548L2SAb_ERK_8_4_5)};
}

Contender exported(const std::string& where) {
  Scheme scheme = load_scheme(where).scheme;
  if (!scheme.is_pair() || !has_error_estimate(scheme)) {
    throw std::runtime_error(where + " is not a pair with embedded weights");
  }
  scheme.name = "scheme";
  const std::string source = export_scheme(scheme, ExportFormat::arkode) +
                             "int entry(void* arkode) { return scheme_set_tables(arkode); }\n";
  std::string folder = std::filesystem::temp_directory_path() / "tabopt-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw std::runtime_error("cannot create a temporary folder");
  write_file_atomically(folder + "/scheme.c", source);
  setenv("FOLDER", folder.c_str(), 1);
  const int status = std::system("${CC:-cc} $CFLAGS " TABOPT_SUNDIALS_CFLAGS
                                 R"( -shared -fPIC "$FOLDER/scheme.c" -o "$FOLDER/scheme.so")");
  void* library = status == 0 ? dlopen((folder + "/scheme.so").c_str(), RTLD_NOW) : nullptr;
  std::filesystem::remove_all(folder);
  if (library == nullptr) throw std::runtime_error("the export of " + where + " did not compile and load");
  return {std::filesystem::path(where).stem(), scheme.claims.order.value_or(0),
          reinterpret_cast<int (*)(void*)>(dlsym(library, "entry"))};
}

std::vector<Case> all_cases() {
  std::vector<Case> cases;
  for (const char* name : problems) {
    for (const double epsilon : epsilons) {
      const OdeCase* ode_case = find_ode_case(name);
      const auto cells = ode_case->defaults.cells ? std::optional(brusselator_cells) : std::nullopt;
      const OdeProblem problem = make_problem(*ode_case, {.epsilon = epsilon, .cells = cells});
      cases.push_back({ode_case, epsilon, problem, reference_solution(problem)});
    }
  }
  return cases;
}

std::vector<Results> run_all(const std::vector<Contender>& contenders, const std::vector<Case>& cases,
                             const Setting& setting) {
  SUNContext context = nullptr;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  std::vector<Results> all;
  for (const Contender& contender : contenders) {
    Results& results = all.emplace_back(Results{contender, {}});
    for (const Case& trial : cases) results.sweeps.push_back(sweep(contender, trial, setting, context));
  }
  SUNContext_Free(&context);
  return all;
}

std::string_view arkode_version() {
  return SUNDIALS_VERSION;
}

}  // namespace tabopt::bench
