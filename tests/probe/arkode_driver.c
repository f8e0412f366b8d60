/* Runs every built-in table of ARKODE through ARKODE's own steppers, on the right-hand side in probe.h.
 * Usage: arkode_driver TABLES_FILE KIND...   with the kinds erk, ark-erk, dirk and pair.
 * A run's label is its kind and the numbers of its tables. TABLES_FILE gets a line of JSON for each run, with the
 * tables as the stepper reports them. With ORDER_TEST defined, ARKODE's own Newton iteration solves the stages. */
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "probe.h"
#include "sundials_versions.h"

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define ERK(name) ARKode##name
#else
#define ERK(name) ERKStep##name
#endif
/* Calls a function that both steppers have. */
#define EITHER(name, ...) require((run->erkstep ? ERK(name)(__VA_ARGS__) : ARK(name)(__VA_ARGS__)) >= 0, #name)

typedef struct {
  int erkstep, explicit_id, implicit_id;
  char label[40];
} Run;

static SUNContext context;
static FILE* tables;

static void require(int success, const char* step) {
  if (success) return;
  fprintf(stderr, "%s failed\n", step);
  exit(1);
}

static int nonstiff(sunrealtype t, N_Vector y, N_Vector slope, void* unused) {
  (void)unused;
  probe_rhs(t, NV_DATA_S(y), NV_DATA_S(slope));
  return 0;
}

static int stiff(sunrealtype t, N_Vector y, N_Vector slope, void* unused) {
  (void)unused;
  probe_implicit(t, NV_DATA_S(y), NV_DATA_S(slope));
  return 0;
}

#ifdef ORDER_TEST
static int jacobian(sunrealtype t, N_Vector y, N_Vector slope, SUNMatrix by_y, void* unused, N_Vector work1,
                    N_Vector work2, N_Vector work3) {
  (void)slope, (void)unused, (void)work1, (void)work2, (void)work3;
  probe_jacobian(t, NV_DATA_S(y), SM_DATA_D(by_y), NULL);
  return 0;
}
#else
static SUNNonlinearSolver_Type root_finding(SUNNonlinearSolver solver) {
  (void)solver;
  return SUNNONLINEARSOLVER_ROOTFIND;
}

static int needs_no_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system) {
  (void)solver, (void)system;
  return 0;
}

/* ARKODE asks for the correction z with z - gamma f(predicted + z) = data. */
static int solve_stage(SUNNonlinearSolver solver, N_Vector predicted, N_Vector correction, N_Vector weights,
                       sunrealtype tolerance, sunbooleantype set_up, void* memory) {
  (void)solver, (void)weights, (void)tolerance, (void)set_up;
  sunrealtype t, gamma;
  N_Vector state, slope, data;
  void* user_data;
  ARK(GetNonlinearSystemData)(memory, &t, &predicted, &state, &slope, &gamma, &data, &user_data);
  N_VLinearSum(1, predicted, 1, data, correction);
  probe_solve(t, gamma, NV_DATA_S(correction), NV_DATA_S(correction));
  N_VLinearSum(1, correction, -1, predicted, correction);
  return 0;
}
#endif

static void print_list(const char* name, const sunrealtype* values, int count) {
  fprintf(tables, "%s[", name);
  for (int i = 0; values && i < count; ++i) fprintf(tables, "%s%.17g", i ? ", " : "", values[i]);
  fprintf(tables, "]");
}

static void print_table(const char* role, ARKodeButcherTable table) {
  if (!table) return;
  fprintf(tables, ", \"%s\": {\"order\": %d, \"embedded_order\": %d, \"A\": [", role, table->q, table->p);
  for (int i = 0; i < table->stages; ++i) print_list(i ? ", " : "", table->A[i], table->stages);
  print_list("], \"b\": ", table->b, table->stages);
  print_list(", \"c\": ", table->c, table->stages);
  print_list(", \"b_embedded\": ", table->d, table->stages);
  fprintf(tables, "}");
}

/* One step of a new stepper. */
static void step(const Run* run, double t, N_Vector y, double h, int first) {
  const int has_implicit = run->implicit_id >= 0;
  void* memory = run->erkstep ? ERKStepCreate(nonstiff, t, y, context)
                              : ARKStepCreate(run->explicit_id >= 0 ? nonstiff : NULL, has_implicit ? stiff : NULL,
                                              t, y, context);
  ARKodeButcherTable explicit_table = NULL, implicit_table = NULL;
  if (run->erkstep) {
    require(ERKStepSetTableNum(memory, run->explicit_id) == 0, "ERKStepSetTableNum");
    ERKStepGetCurrentButcherTable(memory, &explicit_table);
  } else {
    require(ARKStepSetTableNum(memory, run->implicit_id, run->explicit_id) == 0, "ARKStepSetTableNum");
    ARKStepGetCurrentButcherTables(memory, &implicit_table, &explicit_table);
  }
  if (first) {
    fprintf(tables, "{\"label\": \"%s\"", run->label);
    print_table("explicit", explicit_table);
    print_table("implicit", implicit_table);
    fprintf(tables, "}\n");
  }
#ifdef ORDER_TEST
  const int estimates = 0;
  SUNMatrix matrix = has_implicit ? SUNDenseMatrix(PROBE_SIZE, PROBE_SIZE, context) : NULL;
  SUNLinearSolver solver = has_implicit ? SUNLinSol_Dense(y, matrix, context) : NULL;
  EITHER(SStolerances, memory, 1e-13, 1e-13);
  if (has_implicit) {
    /* The system is triangular, so the iteration ends exactly, though its first corrections may grow. */
    ARK(SetMaxNonlinIters)(memory, 50);
    ARK(SetNonlinRDiv)(memory, 1e30);
    ARK(SetLinearSolver)(memory, solver, matrix);
    ARK(SetJacFn)(memory, jacobian);
  }
#else
  const int estimates = (has_implicit ? implicit_table : explicit_table)->p > 0;
  SUNNonlinearSolver solver = SUNNonlinSolNewEmpty(context);
  solver->ops->gettype = root_finding;
  solver->ops->setsysfn = needs_no_system;
  solver->ops->solve = solve_stage;
  if (has_implicit) require(ARK(SetNonlinearSolver)(memory, solver) == 0, "SetNonlinearSolver");
  EITHER(SStolerances, memory, 0, 1e100);
#endif
  /* A fixed step gives no estimate, so there the first step is adaptive, at a tolerance that accepts it. */
  if (estimates) {
    EITHER(SetInitStep, memory, h);
  } else {
    EITHER(SetFixedStep, memory, h);
  }
  N_Vector error = N_VClone(y);
  const int status = (run->erkstep ? ERK(Evolve) : ARK(Evolve))(memory, t + 2 * h, y, &t, ARK_ONE_STEP);
  if (estimates) EITHER(GetEstLocalErrors, memory, error);
  /* Where the unknowns are large, round-off can keep Newton's iteration above the absolute tolerance. */
  if (status >= 0) probe_result(NV_DATA_S(y), estimates ? NV_DATA_S(error) : NULL);
  N_VDestroy(error);
  if (run->erkstep) {
    ERK(Free)(&memory);
  } else {
    ARK(Free)(&memory);
  }
#ifdef ORDER_TEST
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
#else
  SUNNonlinSolFreeEmpty(solver);
#endif
}

static void probe(const char* kind, int explicit_id, int implicit_id) {
  Run run = {strcmp(kind, "erk") == 0, explicit_id, implicit_id, ""};
  snprintf(run.label, sizeof run.label, "%s %d %d", kind, explicit_id, implicit_id);
  N_Vector y = N_VNew_Serial(PROBE_SIZE, context);
  double t, h;
  for (int first = 1; probe_next(run.label, &t, NV_DATA_S(y), &h); first = 0) step(&run, t, y, h, first);
  N_VDestroy(y);
}

/* ARKODE itself says which tables are pairs, by refusing the others with a message. */
static int is_pair(int explicit_id, int implicit_id) {
  N_Vector y = N_VNew_Serial(1, context);
  N_VConst(0, y);
  void* memory = ARKStepCreate(nonstiff, stiff, 0, y, context);
  const int accepted = ARKStepSetTableNum(memory, implicit_id, explicit_id) == 0;
  ARK(Free)(&memory);
  N_VDestroy(y);
  return accepted;
}

int main(int argc, char** argv) {
  require(argc > 2 && (tables = fopen(argv[1], "w")), "opening the file of tables");
  require(SUNContext_Create(SUN_COMM_NULL, &context) == 0, "SUNContext_Create");
  for (char** kind = argv + 2; *kind; ++kind) {
    for (int e = ARKODE_MIN_ERK_NUM; e <= ARKODE_MAX_ERK_NUM && strstr(*kind, "erk"); ++e) probe(*kind, e, -1);
    for (int i = ARKODE_MIN_DIRK_NUM; i <= ARKODE_MAX_DIRK_NUM; ++i) {
      if (strcmp(*kind, "dirk") == 0) probe(*kind, -1, i);
      for (int e = ARKODE_MIN_ERK_NUM; e <= ARKODE_MAX_ERK_NUM && strcmp(*kind, "pair") == 0; ++e)
        if (is_pair(e, i)) probe(*kind, e, i);
    }
  }
  SUNContext_Free(&context);
  return fclose(tables);
}
