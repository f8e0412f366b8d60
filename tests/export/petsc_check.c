/* Runs exported schemes in PETSc. schemes.h includes them and defines SCHEMES(RUN) as a list of
 * RUN(name, has_explicit, has_implicit). Prints each name and, for each number of steps given, the errors of the
 * result, of a value interpolated in the last step and of that step's embedded result; nan where PETSc refuses. */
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

static PetscErrorCode print_error(PetscReal t, Vec y, PetscErrorCode status) {
  const PetscScalar* values;
  PetscCall(VecGetArrayRead(y, &values));
  printf(" %.17g", status == PETSC_ERR_SUP ? NAN : error_at(t, values));
  PetscCall(VecRestoreArrayRead(y, &values));
  return status == PETSC_ERR_SUP ? 0 : status;
}

static PetscErrorCode print_errors(TS ts, Vec y, int steps) {
  Vec other;
  TSAdapt adapt;
  const PetscInt* order;
  const PetscReal t = 1 - (1 - into_step) / steps;
  PetscCall(VecDuplicate(y, &other));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptCandidatesGet(adapt, NULL, &order, NULL, NULL, NULL));
  PetscCall(print_error(1, y, 0));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  PetscCall(print_error(t, other, TSInterpolate(ts, t, other)));
  PetscCall(print_error(1, other, TSEvaluateStep(ts, order[0] - 1, other, NULL)));
  PetscCall(PetscPopErrorHandler());
  return VecDestroy(&other);
}

static PetscErrorCode run(const char* type, Parts parts, int steps) {
  TS ts;
  Vec y;
  Mat jacobian;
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
  PetscCall(print_errors(ts, y, steps));
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&jacobian));
  return VecDestroy(&y);
}

#define RUN(name, has_explicit, has_implicit)                                            \
  PetscCall(tabopt_##name##_register());                                                 \
  printf(#name);                                                                         \
  for (int i = 1; i < argc; ++i)                                                         \
    PetscCall(run("tabopt_" #name, (Parts){has_explicit, has_implicit}, atoi(argv[i]))); \
  printf("\n");

int main(int argc, char** argv) {
  PetscCall(PetscInitializeNoArguments());
  PetscCall(PetscOptionsInsertString(
      NULL, "-ts_adapt_type none -snes_rtol 1e-14 -snes_stol 1e-14 -snes_linesearch_type basic -pc_type lu"));
  SCHEMES(RUN)
  return PetscFinalize();
}
