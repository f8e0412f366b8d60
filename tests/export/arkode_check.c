/* Runs an exported scheme in ARKODE. Compile it with scheme.h, exported under the name "scheme", and with
 * HAS_EXPLICIT and HAS_IMPLICIT as 0 or 1. It writes the tables to the file given, and prints the order and
 * the embedded order that ARKODE finds in them, and the order observed on a problem with a known solution;
 * then the error for each further argument, a number of steps. */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "problem.h"
#include "scheme.h"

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

static double error_with(int steps, SUNContext context) {
  N_Vector y = N_VNew_Serial(2, context);
  NV_Ith_S(y, 0) = 1;
  NV_Ith_S(y, 1) = 0;
  void* memory = ARKStepCreate(HAS_EXPLICIT ? nonstiff : NULL, HAS_IMPLICIT ? stiff : NULL, 0, y, context);
  SUNMatrix jacobian = SUNDenseMatrix(2, 2, context);
  SUNLinearSolver solver = SUNLinSol_Dense(y, jacobian, context);
  require(scheme_set_tables(memory) == ARK_SUCCESS, "scheme_set_tables");
  ARKStepSStolerances(memory, 1e-13, 1e-13);
  if (HAS_IMPLICIT) {
    ARKStepSetLinearSolver(memory, solver, jacobian);
    ARKStepSetMaxNonlinIters(memory, 50);
  }
  ARKStepSetFixedStep(memory, 1.0 / steps);
  sunrealtype t = 0;
  /* Step by step, since SUNDIALS 6.4 interpolates the output of a first-order method by a constant. */
  for (int i = 0; i < steps; ++i) require(ARKStepEvolve(memory, 2, y, &t, ARK_ONE_STEP) >= 0, "ARKStepEvolve");
  const double error = error_at_1(NV_DATA_S(y));
  ARKStepFree(&memory);
  SUNLinSolFree(solver);
  SUNMatDestroy(jacobian);
  N_VDestroy(y);
  return error;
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
  const int flag = count == 2
                       ? ARKodeButcherTable_CheckARKOrder(tables[0], tables[1], &order, &embedded_order, NULL)
                       : ARKodeButcherTable_CheckOrder(tables[0], &order, &embedded_order, NULL);
  require(flag >= 0, "checking the order");

  FILE* file = fopen(argv[1], "w");
  require(file != NULL, "opening the file");
  for (int i = 0; i < count; ++i) {
    ARKodeButcherTable_Write(tables[i], file);
    ARKodeButcherTable_Free(tables[i]);
  }
  fclose(file);

  SUNContext context;
  require(SUNContext_Create(0, &context) == 0, "SUNContext_Create");
  printf("%d %d %f\n", order, embedded_order, log2(error_with(32, context) / error_with(64, context)));
  for (int i = 2; i < argc; ++i) printf("%.17g\n", error_with(atoi(argv[i]), context));
  SUNContext_Free(&context);
  return 0;
}
