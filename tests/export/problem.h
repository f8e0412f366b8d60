/* The problem on which exported schemes are run: y' = (1 + cos t) (-y2, y1) - |y|^2 y, whose terms are shared
 * out so that the parts do not commute. From y = (1, 0), the angle is t + sin t and the radius (1 + 2t)^(-1/2). */
#include <math.h>

static void terms(double t, const double* y, double* dy, int with_first, int with_second) {
  const double turn = 1 + cos(t), decay = y[0] * y[0] + y[1] * y[1];
  dy[0] = with_first * -turn * y[1] + with_second * -decay * y[0];
  dy[1] = with_first * -decay * y[1] + with_second * turn * y[0];
}

/* Interpolated values are taken this far into the last step. */
static const double into_step = 0.4;

static double error_at(double t, const double* y) {
  const double angle = t + sin(t), radius = 1 / sqrt(1 + 2 * t);
  return hypot(y[0] - radius * cos(angle), y[1] - radius * sin(angle));
}
