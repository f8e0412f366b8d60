/* Van der Pol's oscillator in SUNDIALS ARKODE, in adaptive steps, with a pair that tabopt exported:
 *
 *     tabopt export SCHEME --to arkode --name scheme -o scheme.h
 *     cc -I. examples/arkode/van_der_pol.c -o van_der_pol -lsundials_arkode -lsundials_nvecserial -lm
 *     ./van_der_pol [TOLERANCE]
 *
 * SUNDIALS 7 also needs -lsundials_core. */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "scheme.h"

/* SUNDIALS 7.1 renamed the calls that all of ARKODE's steppers share. */
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define ARK(name) ARKode##name
#else
#define ARK(name) ARKStep##name
#endif

static const double epsilon = 1e-6;

static int non_stiff(sunrealtype t, N_Vector w, N_Vector slope, void* data) {
  (void)t, (void)data;
  NV_Ith_S(slope, 0) = NV_Ith_S(w, 1);
  NV_Ith_S(slope, 1) = 0;
  return 0;
}

static int stiff(sunrealtype t, N_Vector w, N_Vector slope, void* data) {
  (void)t, (void)data;
  const double y = NV_Ith_S(w, 0), z = NV_Ith_S(w, 1);
  NV_Ith_S(slope, 0) = 0;
  NV_Ith_S(slope, 1) = ((1 - y * y) * z - y) / epsilon;
  return 0;
}

static void check(int status) {
  if (status >= 0) return;
  fprintf(stderr, "ARKODE returned %d\n", status);
  exit(EXIT_FAILURE);
}

/* Leaves y and z at t = 0.5 in `end`, and returns the number of steps attempted. A null `set_tables` keeps
 * ARKODE's default pair. */
static long run(int (*set_tables)(void*), double tolerance, double end[2], SUNContext context) {
  end[0] = 2;
  end[1] = -2.0 / 3 + 10 * epsilon / 81;
  N_Vector w = N_VMake_Serial(2, end, context);
  SUNMatrix jacobian = SUNDenseMatrix(2, 2, context);
  SUNLinearSolver solver = SUNLinSol_Dense(w, jacobian, context);
  void* arkode = ARKStepCreate(non_stiff, stiff, 0, w, context);
  if (set_tables != NULL) check(set_tables(arkode));
  check(ARK(SStolerances)(arkode, tolerance, tolerance));
  check(ARK(SetLinearSolver)(arkode, solver, jacobian));
  /* Without these three, the error of Newton's iteration over epsilon sets the step, whatever the pair. */
  check(ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE));
  check(ARK(SetLSetupFrequency)(arkode, 1));
  check(ARK(SetJacEvalFrequency)(arkode, 1));
  check(ARK(SetMaxNumSteps)(arkode, 1000000));
  check(ARK(SetStopTime)(arkode, 0.5));
  sunrealtype t = 0;
  long attempts = 0;
  check(ARK(Evolve)(arkode, 0.5, w, &t, ARK_NORMAL));
  check(ARK(GetNumStepAttempts)(arkode, &attempts));
  ARK(Free)(&arkode);
  SUNLinSolFree(solver);
  SUNMatDestroy(jacobian);
  N_VDestroy(w);
  return attempts;
}

int main(int count, char** arguments) {
  const double tolerance = count > 1 ? atof(arguments[1]) : 1e-6;
  if (!(tolerance > 0)) {
    fprintf(stderr, "the tolerance must be a positive number\n");
    return EXIT_FAILURE;
  }
  SUNContext context = NULL;
  check(SUNContext_Create(0, &context));
  double reference[2], end[2];
  run(NULL, 1e-11, reference, context);
  for (int exported = 0; exported < 2; ++exported) {
    const long steps = run(exported ? scheme_set_tables : NULL, tolerance, end, context);
    printf("%-17s %5ld steps, error %.1e\n", exported ? "the exported pair" : "ARKODE's default", steps,
           fmax(fabs(end[0] - reference[0]), fabs(end[1] - reference[1])));
  }
  SUNContext_Free(&context);
  return EXIT_SUCCESS;
}
