/* The viscous Burgers equation in SUNDIALS ARKODE, in equal steps, as a program that tabopt can tune a pair
 * in:
 *
 *     cmake -S examples/arkode -B arkode && cmake --build arkode
 *     tabopt tune --run arkode/burgers --scheme-format numbers --starts 12 --run-scheme tuned.txt
 *     arkode/burgers tuned.txt 40 99
 *
 * It takes SCHEME STEPS SEED, and prints the final state. Only `read_table` and that printing are there for
 * tabopt. The equation is u_t = -(u^2 / 2)_x + [0.05 u_xx] on (0, 2 pi), with u = 0 at both ends. */
#include <arkode/arkode_arkstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include "sundials_versions.h"

enum { points = 100 };
static const double viscosity = 0.05, final_time = 2, dx = 6.283185307179586 / (points + 1);

static void require(int holds, const char* cause) {
  if (holds) return;
  fprintf(stderr, "%s\n", cause);
  exit(EXIT_FAILURE);
}

static void check(int status) {
  require(status >= 0, "ARKODE failed");
}

static double at(N_Vector u, int i) {
  return i < 0 || i >= points ? 0 : NV_Ith_S(u, i);
}

static int convection(sunrealtype t, N_Vector u, N_Vector slope, void* data) {
  (void)t, (void)data;
  for (int i = 0; i < points; ++i)
    NV_Ith_S(slope, i) = (at(u, i - 1) * at(u, i - 1) - at(u, i + 1) * at(u, i + 1)) / (4 * dx);
  return 0;
}

static int diffusion(sunrealtype t, N_Vector u, N_Vector slope, void* data) {
  (void)t, (void)data;
  for (int i = 0; i < points; ++i)
    NV_Ith_S(slope, i) = viscosity * (at(u, i - 1) - 2 * at(u, i) + at(u, i + 1)) / (dx * dx);
  return 0;
}

/* Exact, since ARKODE makes a single Newton iteration for a linear term. */
static int diffusion_jacobian(sunrealtype t, N_Vector u, N_Vector slope, SUNMatrix jacobian, void* data,
                              N_Vector work1, N_Vector work2, N_Vector work3) {
  (void)t, (void)u, (void)slope, (void)data, (void)work1, (void)work2, (void)work3;
  const double rate = viscosity / (dx * dx);
  for (int i = 0; i < points; ++i) {
    SM_ELEMENT_B(jacobian, i, i) = -2 * rate;
    if (i > 0) SM_ELEMENT_B(jacobian, i, i - 1) = SM_ELEMENT_B(jacobian, i - 1, i) = rate;
  }
  return 0;
}

/* Three sine waves of random sizes. */
static void set_start(N_Vector u, unsigned seed) {
  srand(seed + 1); /* The seeds 0 and 1 would give the same numbers. */
  N_VConst(0, u);
  for (int k = 2; k <= 4; ++k) {
    const double size = (rand() % 2 ? 1 : -1) * (0.4 + 0.3 * rand() / RAND_MAX);
    for (int i = 0; i < points; ++i) NV_Ith_S(u, i) += size * sin(k * (i + 1) * dx / 2);
  }
}

static void read_row(FILE* file, int count, sunrealtype* row) {
  for (int j = 0; j < count; ++j) require(fscanf(file, "%lf", &row[j]) == 1, "the scheme file is too short");
}

/* A, b and c, as --scheme-format numbers writes them. */
static ARKodeButcherTable read_table(FILE* file, int stages) {
  ARKodeButcherTable table = ARKodeButcherTable_Alloc(stages, SUNFALSE);
  for (int i = 0; i < stages; ++i) read_row(file, stages, table->A[i]);
  read_row(file, stages, table->b);
  read_row(file, stages, table->c);
  table->q = 2; /* ARKODE wants an order, but equal steps make no use of it. */
  return table;
}

int main(int count, char** arguments) {
  require(count == 4 && atol(arguments[2]) > 0, "usage: burgers SCHEME STEPS SEED");
  const long steps = atol(arguments[2]);
  FILE* file = fopen(arguments[1], "r");
  int stages = 0;
  require(file != NULL, "cannot read the scheme file");
  require(fscanf(file, "%d", &stages) == 1 && stages > 0, "the scheme must be of --scheme-format numbers");
  ARKodeButcherTable explicit_table = read_table(file, stages);
  ARKodeButcherTable implicit_table = read_table(file, stages);
  fclose(file);

  SUNContext context = NULL;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector u = N_VNew_Serial(points, context);
  set_start(u, (unsigned)atol(arguments[3]));
  SUNMatrix matrix = SUNBandMatrix(points, 1, 1, context);
  SUNLinearSolver solver = SUNLinSol_Band(u, matrix, context);
  void* arkode = ARKStepCreate(convection, diffusion, 0, u, context);
  check(ARKStepSetTables(arkode, 2, 0, implicit_table, explicit_table));
  check(ARK(SetLinearSolver)(arkode, solver, matrix));
  check(ARK(SetJacFn)(arkode, diffusion_jacobian));
  check(ARK(SetLinear)(arkode, 0));
  check(ARK(SetFixedStep)(arkode, final_time / (double)steps));
  /* Step by step, as round-off in the time could otherwise add a step or an interpolation. */
  sunrealtype t = 0;
  for (long step = 0; step < steps; ++step) check(ARK(Evolve)(arkode, 2 * final_time, u, &t, ARK_ONE_STEP));
  for (int i = 0; i < points; ++i) printf("%.17g\n", NV_Ith_S(u, i));

  ARK(Free)(&arkode);
  ARKodeButcherTable_Free(explicit_table);
  ARKodeButcherTable_Free(implicit_table);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(u);
  SUNContext_Free(&context);
  return EXIT_SUCCESS;
}
