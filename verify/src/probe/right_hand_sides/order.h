/* The order test of tabopt, for C99 and C++. Include this in one file, and let your stepper take its steps:
 *
 *     double t, h, y[PROBE_SIZE];                      // the unknowns
 *     while (probe_next("my method", &t, y, &h)) {     // sets t, y and h for each of six steps
 *       my_step(probe_rhs, PROBE_SIZE, t, y, h);       // exactly one step, from a fresh start
 *       probe_result(y, NULL);                         // leave it out if the step failed
 *     }
 *
 * Then run:  ./a.out | tabopt verify -
 *
 * A pair needs the text that --pair prints, and takes probe_rhs and probe_implicit. Any method may use
 * probe_jacobian or probe_solve. Call none of them outside the loop. Repeat the loop for each further method. */
#ifndef TABOPT_PROBE_H
#define TABOPT_PROBE_H

enum { PROBE_SIZE = 498, PROBE_TERMS = 1, PROBE_PRODUCTS = PROBE_SIZE / PROBE_TERMS };

#include "print.h"

/* Each unknown stands for a rooted tree. Its slope is a product: that of its stem, times one more factor. */
static struct {
  int step, order[PROBE_PRODUCTS], stem[PROBE_PRODUCTS], factor[PROBE_PRODUCTS];
  double t, h, offset, unit[PROBE_SIZE], x[PROBE_SIZE + 1], product[PROBE_PRODUCTS];
  const char *last_word;
  double last_time;
} probe_state;

static inline void probe_plant_trees(void) {
  int *order = probe_state.order, count = 1;
  order[0] = 1;
  for (int q = 2; count < PROBE_PRODUCTS; ++q) {
    const int known = count;
    for (int m = 0; m < known; ++m)
      for (int x = probe_state.factor[m]; x <= known * PROBE_TERMS && count < PROBE_PRODUCTS; ++x) {
        const int sum = order[m] + (x ? order[(x - 1) / PROBE_TERMS] : 1);
        if (sum > q) break;
        if (sum < q) continue;
        order[count] = q;
        probe_state.stem[count] = m;
        probe_state.factor[count++] = x;
      }
  }
}

/* One term at y; or, to solve, y + gamma times the term at the result. */
static inline void probe_sweep(const char *word, int term, double t, const double *y, const double *gamma,
                               double *out) {
  double *x = probe_state.x, *product = probe_state.product;
  if (word && (word != probe_state.last_word || t != probe_state.last_time))
    probe_say(probe_state.last_word = word, 0, probe_state.last_time = t);
  x[0] = (t - probe_state.t) / probe_state.h;
  for (int i = 0; i < PROBE_SIZE; ++i) {
    const int m = i / PROBE_TERMS;
    product[m] = m ? product[probe_state.stem[m]] * x[probe_state.factor[m]] : 1;
    const double slope = i % PROBE_TERMS == term ? probe_state.unit[i] / probe_state.h * product[m] : 0;
    const double state = gamma ? y[i] + *gamma * slope : y[i];
    x[1 + i] = state / probe_state.unit[i] - probe_state.offset;
    if (out) out[i] = gamma ? state : slope;
  }
}

static inline void probe_rhs(double t, const double *y, double *slope) {
  probe_sweep("rhs", 0, t, y, NULL, slope);
}

static inline void probe_implicit(double t, const double *y, double *slope) {
  probe_sweep("implicit", PROBE_TERMS - 1, t, y, NULL, slope);
}

/* Finds the y with y - gamma probe_implicit(t, y) = rhs. */
static inline void probe_solve(double t, double gamma, const double *rhs, double *y) {
  probe_sweep("solve", PROBE_TERMS - 1, t, rhs, &gamma, y);
}

/* The derivatives of the only or the implicit term: that of component i by y[j] is by_y[i + j * PROBE_SIZE],
 * as in LAPACK, and that by t is by_t[i]. `by_t` may be NULL. The matrix is strictly lower triangular. */
static inline void probe_jacobian(double t, const double *y, double *by_y, double *by_t) {
  const ptrdiff_t n = PROBE_SIZE;
  probe_sweep(NULL, 0, t, y, NULL, NULL);
  for (ptrdiff_t i = 0; i < n * n; ++i) by_y[i] = 0;
  for (ptrdiff_t i = 0; i < n && by_t; ++i) by_t[i] = 0;
  for (int i = PROBE_TERMS - 1; i < PROBE_SIZE; i += PROBE_TERMS) {
    double outer = probe_state.unit[i] / probe_state.h;
    for (int m = i / PROBE_TERMS; m > 0; m = probe_state.stem[m]) {
      const int x = probe_state.factor[m];
      const double others = outer * probe_state.product[probe_state.stem[m]];
      if (x > 0) by_y[i + (x - 1) * n] += others / probe_state.unit[x - 1];
      if (x == 0 && by_t) by_t[i] += others / probe_state.h;
      outer *= probe_state.x[x];
    }
  }
}

static inline int probe_next(const char *label, double *t, double *y, double *h) {
  /* h, the scale of y, t and the offset of y. The first step is taken again, to expose a memory. */
  static const double steps[6][4] = {{1, 1, 0, 0},        {0.7, 1.3, 0.4, 0.6}, {1.9, 1.1e6, 0, 0},
                                     {3.1, 1.7e10, 0, 0}, {0.3, 1.3e-2, 0, 0},  {1, 1, 0, 0}};
  if (probe_state.step == 6) {
    probe_vector("end", 0, NULL);
    return probe_state.step = 0;
  }
  if (probe_state.step == 0) {
    probe_plant_trees();
    probe_line(1, PROBE_TERMS == 1 ? "order" : "pair-order", PROBE_SIZE, label);
  }
  const double *step = steps[probe_state.step++];
  probe_say("step", 0, *h = probe_state.h = step[0]);
  probe_say("scale", 0, step[1]);
  probe_say("start", 0, *t = probe_state.t = step[2]);
  probe_say("offset", 0, probe_state.offset = step[3]);
  probe_state.last_word = NULL;
  for (int i = 0; i < PROBE_SIZE; ++i) {
    probe_state.unit[i] = step[1];
    for (int q = 0; q < probe_state.order[i / PROBE_TERMS]; ++q) probe_state.unit[i] *= *h;
    y[i] = step[3] * probe_state.unit[i];
  }
  return 1;
}

/* `estimate` is ignored; it lets one program serve both tests. */
static inline void probe_result(const double *y, const double *estimate) {
  (void)estimate;
  probe_vector("result", 0, y);
}

#endif
