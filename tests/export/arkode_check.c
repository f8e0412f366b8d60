/* Runs an exported scheme in ARKODE. Compile it with scheme.h, exported under the name "scheme", and with
 * HAS_EXPLICIT and HAS_IMPLICIT as 0 or 1. It writes the tables to the file given, and prints the order and
 * the embedded order that ARKODE finds in them, and the order observed on a problem with a known solution.
 * For each further argument, a number of steps, it prints the errors of the result and of a value interpolated in
 * the last step. */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "problem.h"
#include "scheme.h"
#include "sundials_versions.h"

static void require(int success, const char* step) {
  if (success) return;
  fprintf(stderr, "%s failed\n", step);
  exit(1);
}

static int nonstiff(sunrealtype t, N_Vector y, N_Vector dy, void* unused) {
  (void)unused;
  terms(t, NV_DATA_S(y), NV_DATA_S(dy), 1, !HAS_IMPLICIT);
  return 0;
}

static int stiff(sunrealtype t, N_Vector y, N_Vector dy, void* unused) {
  (void)unused;
  terms(t, NV_DATA_S(y), NV_DATA_S(dy), !HAS_EXPLICIT, 1);
  return 0;
}

typedef struct {
  double result, interpolated;
} Errors;

static Errors errors_with(int steps, SUNContext context) {
  N_Vector y = N_VNew_Serial(2, context);
  NV_Ith_S(y, 0) = 1;
  NV_Ith_S(y, 1) = 0;
  void* memory = ARKStepCreate(HAS_EXPLICIT ? nonstiff : NULL, HAS_IMPLICIT ? stiff : NULL, 0, y, context);
  SUNMatrix jacobian = SUNDenseMatrix(2, 2, context);
  SUNLinearSolver solver = SUNLinSol_Dense(y, jacobian, context);
  require(scheme_set_tables(memory) == ARK_SUCCESS, "scheme_set_tables");
  ARK(SStolerances)(memory, 1e-13, 1e-13);
  if (HAS_IMPLICIT) {
    ARK(SetLinearSolver)(memory, solver, jacobian);
    ARK(SetMaxNonlinIters)(memory, 50);
  }
  ARK(SetFixedStep)(memory, 1.0 / steps);
  sunrealtype t = 0;
  /* Step by step, since SUNDIALS 6.4 interpolates the output of a first-order method by a constant. */
  for (int i = 0; i < steps; ++i) require(ARK(Evolve)(memory, 2, y, &t, ARK_ONE_STEP) >= 0, "stepping");
  Errors errors = {error_at(1, NV_DATA_S(y)), 0};
  t = 1 - (1 - into_step) / steps;
  require(ARK(GetDky)(memory, t, 0, y) == ARK_SUCCESS, "interpolating");
  errors.interpolated = error_at(t, NV_DATA_S(y));
  ARK(Free)(&memory);
  SUNLinSolFree(solver);
  SUNMatDestroy(jacobian);
  N_VDestroy(y);
  return errors;
}

int main(int argc, char** argv) {
  require(argc >= 2, "reading the arguments");
  ARKodeButcherTable tables[2];
  int count = 0;
#if HAS_IMPLICIT
  tables[count++] = scheme_implicit();
#endif
#if HAS_EXPLICIT
  tables[count++] = scheme_explicit();
#endif
  int order = 0, embedded_order = 0;
  /* The caller judges the orders, so the flag that compares them with the declared ones is not needed. */
  if (count == 2) {
    ARKodeButcherTable_CheckARKOrder(tables[0], tables[1], &order, &embedded_order, NULL);
  } else {
    ARKodeButcherTable_CheckOrder(tables[0], &order, &embedded_order, NULL);
  }

  FILE* file = fopen(argv[1], "w");
  require(file != NULL, "opening the file");
  for (int i = 0; i < count; ++i) {
    ARKodeButcherTable_Write(tables[i], file);
    ARKodeButcherTable_Free(tables[i]);
  }
  fclose(file);

  SUNContext context;
  require(SUNContext_Create(SUN_COMM_NULL, &context) == 0, "SUNContext_Create");
  printf("%d %d %f\n", order, embedded_order, log2(errors_with(32, context).result / errors_with(64, context).result));
  for (int i = 2; i < argc; ++i) {
    const Errors errors = errors_with(atoi(argv[i]), context);
    printf("%.17g %.17g\n", errors.result, errors.interpolated);
  }
  SUNContext_Free(&context);
  return 0;
}
