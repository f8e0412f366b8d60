/* Runs PETSc's Rosenbrock methods, which the arguments name, on the order test in probe.h. It prints the order that
 * PETSc declares for each. TSROSW takes no derivative by t, so the time is given to it in two ways: as t, and, in
 * the runs whose label ends in "autonomous", as one more unknown. */
#include <petscts.h>

#include "probe.h"

enum { SIZE = PROBE_SIZE + 1 };

static PetscErrorCode residual(TS ts, PetscReal t, Vec y, Vec slope, Vec result, void* autonomous) {
  const PetscScalar* in;
  PetscScalar* out;
  (void)ts;
  PetscCall(VecGetArrayRead(y, &in));
  PetscCall(VecGetArray(result, &out));
  probe_rhs(*(int*)autonomous ? in[0] : t, in + 1, out + 1);
  out[0] = 1;
  PetscCall(VecRestoreArray(result, &out));
  PetscCall(VecRestoreArrayRead(y, &in));
  return VecAYPX(result, -1, slope);
}

static PetscErrorCode jacobian(TS ts, PetscReal t, Vec y, Vec slope, PetscReal shift, Mat matrix, Mat same,
                               void* autonomous) {
  static double by_y[PROBE_SIZE * PROBE_SIZE], by_t[PROBE_SIZE];
  const PetscScalar* in;
  (void)ts, (void)slope, (void)same;
  PetscCall(VecGetArrayRead(y, &in));
  probe_jacobian(*(int*)autonomous ? in[0] : t, in + 1, by_y, by_t);
  PetscCall(VecRestoreArrayRead(y, &in));
  PetscCall(MatZeroEntries(matrix));
  for (int i = 0; i < SIZE; ++i) {
    PetscCall(MatSetValue(matrix, i, i, shift, INSERT_VALUES));
    for (int j = !*(int*)autonomous; j < i; ++j)
      PetscCall(MatSetValue(matrix, i, j, j ? -by_y[i - 1 + (j - 1) * PROBE_SIZE] : -by_t[i - 1], INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode step(const char* type, int autonomous, double* state, double h, PetscInt* order) {
  TS ts;
  Vec y;
  Mat matrix;
  TSAdapt adapt;
  const PetscInt* orders;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, SIZE, state, &y));
  /* Sparse LU does not pivot, which keeps the unknowns of different sizes apart. */
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, SIZE, SIZE, SIZE, NULL, &matrix));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, TSROSW));
  PetscCall(TSRosWSetType(ts, type));
  PetscCall(TSSetIFunction(ts, NULL, residual, &autonomous));
  PetscCall(TSSetIJacobian(ts, matrix, matrix, jacobian, &autonomous));
  PetscCall(TSSetTime(ts, state[0]));
  PetscCall(TSSetTimeStep(ts, h));
  PetscCall(TSSetMaxSteps(ts, 1));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, y));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptCandidatesGet(adapt, NULL, &orders, NULL, NULL, NULL));
  *order = orders[0];
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&matrix));
  return VecDestroy(&y);
}

int main(int argc, char** argv) {
  PetscCall(PetscInitializeNoArguments());
  PetscCall(PetscOptionsInsertString(
      NULL, "-ts_adapt_type none -ksp_type preonly -pc_type lu -pc_factor_mat_ordering_type natural"));
  for (int i = 1; i < argc; ++i) {
    PetscInt order = 0;
    for (int autonomous = 0; autonomous < 2; ++autonomous) {
      char label[64];
      double state[SIZE], h;
      snprintf(label, sizeof label, "%s%s", argv[i], autonomous ? " autonomous" : "");
      while (probe_next(label, &state[0], state + 1, &h)) {
        PetscCall(step(argv[i], autonomous, state, h, &order));
        probe_result(state + 1, NULL);
      }
    }
    printf("declared %s %d\n", argv[i], (int)order);
  }
  return PetscFinalize();
}
