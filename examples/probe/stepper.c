/* An integrator with one planted fault, and the lines that let tabopt find it:
 *
 *     tabopt probe c -o probe.h
 *     cc -I. stepper.c -o stepper && ./stepper > run.txt
 *     tabopt verify run.txt --order 3 */
#include "probe.h"

typedef void Rhs(double t, const double* y, double* slope);

/* One step of Shu and Osher's third-order method. The last stage should be evaluated at t + h / 2. */
static void step(Rhs* f, double t, double* y, double h) {
  double u[PROBE_SIZE], slope[PROBE_SIZE];
  f(t, y, slope);
  for (int i = 0; i < PROBE_SIZE; ++i) u[i] = y[i] + h * slope[i];
  f(t + h, u, slope);
  for (int i = 0; i < PROBE_SIZE; ++i) u[i] = (3 * y[i] + u[i] + h * slope[i]) / 4;
  f(t + h, u, slope);
  for (int i = 0; i < PROBE_SIZE; ++i) y[i] = (y[i] + 2 * (u[i] + h * slope[i])) / 3;
}

int main(void) {
  double t, h, y[PROBE_SIZE];
  while (probe_next("my method", &t, y, &h)) {
    step(probe_rhs, t, y, h);
    probe_result(y, NULL);
  }
  return 0;
}
