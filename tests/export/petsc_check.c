/* Runs exported schemes in PETSc. schemes.h includes them and defines SCHEMES(RUN) as a list of
 * RUN(name, has_explicit, has_implicit). Prints each name and its error at the numbers of steps given. */
#include <petscts.h>
#include <stdlib.h>

#include "problem.h"
#include "schemes.h"

typedef struct {
  int has_explicit, has_implicit;
} Parts;

static PetscErrorCode evaluate(PetscReal t, Vec y, Vec dy, int with_first, int with_second) {
  const PetscScalar* in;
  PetscScalar* out;
  PetscCall(VecGetArrayRead(y, &in));
  PetscCall(VecGetArray(dy, &out));
  terms(t, in, out, with_first, with_second);
  PetscCall(VecRestoreArray(dy, &out));
  return VecRestoreArrayRead(y, &in);
}

static PetscErrorCode nonstiff(TS ts, PetscReal t, Vec y, Vec dy, void* parts) {
  (void)ts;
  return evaluate(t, y, dy, 1, !((Parts*)parts)->has_implicit);
}

static PetscErrorCode stiff(TS ts, PetscReal t, Vec y, Vec slope, Vec residual, void* parts) {
  (void)ts;
  PetscCall(evaluate(t, y, residual, !((Parts*)parts)->has_explicit, 1));
  return VecAYPX(residual, -1, slope);
}

static PetscErrorCode print_error(const char* type, Parts parts, int steps) {
  TS ts;
  Vec y;
  Mat jacobian;
  const PetscScalar* result;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, 2, &y));
  PetscCall(VecSetValue(y, 0, 1, INSERT_VALUES));
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, 2, 2, NULL, &jacobian));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, parts.has_implicit ? TSARKIMEX : TSRK));
  PetscCall(parts.has_implicit ? TSARKIMEXSetType(ts, type) : TSRKSetType(ts, type));
  if (parts.has_explicit) PetscCall(TSSetRHSFunction(ts, NULL, nonstiff, &parts));
  if (parts.has_implicit) {
    SNES snes;
    PetscCall(TSSetIFunction(ts, NULL, stiff, &parts));
    PetscCall(TSGetSNES(ts, &snes));
    PetscCall(SNESSetJacobian(snes, jacobian, jacobian, SNESComputeJacobianDefault, NULL));
  }
  PetscCall(TSSetTimeStep(ts, 1.0 / steps));
  PetscCall(TSSetMaxTime(ts, 1));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, y));
  PetscCall(VecGetArrayRead(y, &result));
  printf(" %.17g", error_at_1(result));
  PetscCall(VecRestoreArrayRead(y, &result));
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&jacobian));
  return VecDestroy(&y);
}

#define RUN(name, has_explicit, has_implicit)                                                    \
  PetscCall(tabopt_##name##_register());                                                         \
  printf(#name);                                                                                 \
  for (int i = 1; i < argc; ++i)                                                                 \
    PetscCall(print_error("tabopt_" #name, (Parts){has_explicit, has_implicit}, atoi(argv[i]))); \
  printf("\n");

int main(int argc, char** argv) {
  PetscCall(PetscInitializeNoArguments());
  PetscCall(PetscOptionsInsertString(
      NULL, "-ts_adapt_type none -snes_rtol 1e-14 -snes_stol 1e-14 -snes_linesearch_type basic -pc_type lu"));
  SCHEMES(RUN)
  return PetscFinalize();
}
