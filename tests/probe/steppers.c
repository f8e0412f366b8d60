/* Steppers for the right-hand side in probe.h, of either test. Each argument names one to run. It is valid C++ too.
 * With ROSENBROCK defined, which needs the order test, it has a Rosenbrock method. */
#include <stdio.h>
#include <string.h>

#include "probe.h"

#define EACH(i) for (int i = 0; i < PROBE_SIZE; ++i)

static const char *fault = "";
static int has(const char *name) { return strcmp(fault, name) == 0; }

/* Bogacki and Shampine's 3(2) pair, from its Butcher tableau, with the error vector. */
static void butcher(double t, double *y, double h) {
  double a[4][3] = {{0, 0, 0}, {0.5, 0, 0}, {0, 0.75, 0}, {2. / 9, 1. / 3, 4. / 9}}, c[4] = {0, 0.5, 0.75, 1};
  const double e[4] = {-5. / 72, 1. / 12, 1. / 9, -1. / 8};
  static double k[4][PROBE_SIZE], stage[PROBE_SIZE], error[PROBE_SIZE];
  if (has("digit")) a[2][1] = 0.75001;
  if (has("time")) c[2] = 0.5;
  if (has("single")) a[3][1] = 1.f / 3;
  for (int s = 0; s < 4; ++s) {
    EACH(i) stage[i] = y[i];
    for (int j = 0; j < s; ++j) EACH(i) stage[i] += h * a[s][j] * k[j][i];
    if (has("limiter")) EACH(i) stage[i] = stage[i] < 0 ? 0 : stage[i];
    probe_rhs(t + c[s] * h, stage, k[s]);
  }
  EACH(i) error[i] = h * (e[0] * k[0][i] + e[1] * k[1][i] + e[2] * k[2][i] + e[3] * k[3][i]);
  probe_result(stage, error);
}

/* Williamson's third-order method, in two registers. */
static void two_registers(double t, double *y, double h) {
  const double a[3] = {0, -5. / 9, -153. / 128}, b[3] = {1. / 3, 15. / 16, 8. / 15}, c[3] = {0, 1. / 3, 0.75};
  static double slope[PROBE_SIZE], change[PROBE_SIZE];
  for (int s = 0; s < 3; ++s) {
    probe_rhs(t + c[s] * h, y, slope);
    EACH(i) y[i] += b[s] * (change[i] = a[s] * change[i] + h * slope[i]);
  }
  probe_result(y, NULL);
}

/* ARS(2,2,2), which takes the implicit slope from the solver's result. */
static void pair(double t, double *y, double h) {
  const double gamma = 0.29289321881345247560, delta = 1 - 1 / (2 * gamma);
  static double first[PROBE_SIZE], second[PROBE_SIZE], rhs[PROBE_SIZE], stage[PROBE_SIZE];
  probe_rhs(t, y, first);
  EACH(i) rhs[i] = y[i] + h * gamma * first[i];
  probe_solve(t + gamma * h, gamma * h, rhs, stage);
  probe_rhs(t + gamma * h, stage, second);
  EACH(i) rhs[i] = y[i] + h * (delta * first[i] + (1 - delta) * second[i]) + (1 - gamma) / gamma * (stage[i] - rhs[i]);
  probe_solve(t + h, gamma * h, rhs, y);
  probe_result(y, NULL);
}

/* The implicit midpoint rule, by an iteration that only ends when it has converged. */
static void iteration(double t, double *y, double h) {
  static double stage[PROBE_SIZE], slope[PROBE_SIZE];
  EACH(i) stage[i] = y[i];
  for (int changed = 1; changed;) {
    changed = 0;
    probe_implicit(t + h / 2, stage, slope);
    EACH(i) {
      const double next = y[i] + h / 2 * slope[i];
      changed = changed || next != stage[i];
      stage[i] = next;
    }
  }
  EACH(i) y[i] += h * slope[i];
  probe_result(y, NULL);
}

#ifdef ROSENBROCK
/* ROS3P of Lang and Verwer (BIT 41, 2001), whose order needs the exact Jacobian. */
static void rosenbrock(double t, double *y, double h) {
  const double gamma = 0.7886751345948129, alpha[3] = {0, 1, 1}, b[3] = {2. / 3, 0, 1. / 3};
  const double coupling[3][2] = {{0, 0}, {-1, 0}, {-gamma, 0.5 - 2 * gamma}};
  static double by_y[PROBE_SIZE * PROBE_SIZE], by_t[PROBE_SIZE], k[3][PROBE_SIZE], stage[PROBE_SIZE];
  probe_jacobian(t, y, by_y, by_t);
  if (has("autonomous")) EACH(i) by_t[i] = 0;
  for (int s = 0; s < 3; ++s) {
    const double *g = coupling[s];
    EACH(i) stage[i] = y[i] + alpha[s] * k[0][i];
    probe_rhs(t + alpha[s] * h, stage, k[s]);
    EACH(i) {
      double sum = k[s][i] + (gamma + g[0] + g[1]) * h * by_t[i];
      for (int j = 0; j < i; ++j) sum += by_y[i + j * PROBE_SIZE] * (gamma * k[s][j] + g[0] * k[0][j] + g[1] * k[1][j]);
      k[s][i] = h * sum;
    }
  }
  EACH(i) y[i] += b[0] * k[0][i] + b[1] * k[1][i] + b[2] * k[2][i];
  probe_result(y, NULL);
}
#endif

int main(int argc, char **argv) {
  static double y[PROBE_SIZE];
  double t, h;
  for (int i = 1; i < argc; ++i) {
    const char *name = argv[i], *dash = strchr(name, '-');
    fault = dash ? dash + 1 : "";
    while (probe_next(name, &t, y, &h)) {
      printf("a log line at t = %g\nand one without its end: ", t);
      if (strstr(name, "butcher")) butcher(t, y, h);
      if (strstr(name, "2n")) two_registers(t, y, h);
      if (strstr(name, "pair")) pair(t, y, h);
      if (strstr(name, "iteration")) iteration(t, y, h);
#ifdef ROSENBROCK
      if (strstr(name, "rosenbrock")) rosenbrock(t, y, h);
#endif
    }
  }
  return 0;
}
