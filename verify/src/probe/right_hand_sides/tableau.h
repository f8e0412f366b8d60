/* The tableau test of tabopt, for C99 and C++. Include this in one file, and let your stepper take its steps:
 *
 *     double t, h, y[PROBE_SIZE];                      // 512 unknowns
 *     while (probe_next("my method", &t, y, &h)) {     // sets t, y and h for each of nine steps
 *       my_step(probe_rhs, PROBE_SIZE, t, y, h);       // exactly one step, which is never rejected
 *       probe_result(y, NULL);                         // or the error vector or embedded solution for NULL
 *     }
 *
 * Then run:  ./a.out | tabopt verify -
 *
 * A pair takes probe_rhs as its explicit term. A pair or a DIRK takes probe_implicit, and probe_solve in
 * place of its stage solver. Call none of them outside the loop. Repeat the loop for each further method. */
#ifndef TABOPT_PROBE_H
#define TABOPT_PROBE_H

enum { PROBE_SIZE = 512, PROBE_STEPS = 9 };

#include "print.h"

static struct {
  int step, calls, left;
  double t, h, y[PROBE_SIZE];
} probe_state;

/* Prints a call, and gives `base + weight v` for a new slope v. The slope is constant in the last step, and
 * after too many calls, so that an iteration ends. */
static inline void probe_call(const char *word, double t, const double *y, const double *base, double weight,
                              double *out) {
  int k = probe_state.step < PROBE_STEPS ? probe_state.calls++ : 0;
  double size = 1.0 / 16777216;
  if (probe_state.left > 0) {
    probe_vector(word, t, y);
    if (base) probe_say("gamma", 0, weight);
    if (--probe_state.left == 0) probe_say("cut", 0, 0);
  }
  if (probe_state.left == 0) k = 0;
  for (int i = 0; i < PROBE_SIZE; ++i) {
    double v = i == 16 + k % (PROBE_SIZE - 16);
    if (i >= 1 && i < 16) v = (37 * (k % 101 + 1) * (k % 101 + i) % 101 - 50) * (size *= 8);
    out[i] = (base ? base[i] : 0) + weight * v;
  }
}

static inline void probe_rhs(double t, const double *y, double *slope) {
  probe_call("rhs", t, y, NULL, 1, slope);
}

static inline void probe_implicit(double t, const double *y, double *slope) {
  probe_call("implicit", t, y, NULL, 1, slope);
}

/* Finds the y with y - gamma probe_implicit(t, y) = rhs. */
static inline void probe_solve(double t, double gamma, const double *rhs, double *y) {
  probe_call("solve", t, rhs, rhs, gamma, y);
}

static inline int probe_next(const char *label, double *t, double *y, double *h) {
  const int first = probe_state.step == 0;
  if (probe_state.step == PROBE_STEPS || (!first && probe_state.left == 0)) {
    probe_vector("end", 0, NULL);
    return probe_state.step = probe_state.calls = probe_state.left = 0;
  }
  if (first) probe_line(1, "tableau", PROBE_SIZE, label);
  for (int i = 0; i < PROBE_SIZE; ++i) y[i] = first ? i == 0 : probe_state.y[i];
  *t = probe_state.t = first ? 0 : probe_state.t + probe_state.h;
  *h = probe_state.h = first ? 1 : 0.375;
  probe_state.left = PROBE_SIZE - 15;
  probe_say(++probe_state.step < PROBE_STEPS ? "step" : "steady", 0, *h);
  probe_vector("start", *t, y);
  return 1;
}

static inline void probe_result(const double *y, const double *estimate) {
  for (int i = 0; i < PROBE_SIZE; ++i) probe_state.y[i] = y[i];
  probe_vector("result", 0, y);
  if (estimate) probe_vector("estimate", 0, estimate);
}

#endif
