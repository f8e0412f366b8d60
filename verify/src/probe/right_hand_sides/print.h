#include <stddef.h>
#include <stdio.h>

/* Prints a line with its number and a checksum, by which tabopt notices lost, mixed or edited lines. */
static inline void probe_line(int first, const char *word, int index, const char *text) {
  static long number, sum;
  char line[160];
  if (first) number = sum = 0;
  snprintf(line, sizeof line, "%ld %.12s %d %.80s", ++number, word, index, text);
  for (const char *c = line; *c; ++c)
    if (*c > 32 && *c < 127) sum = (31 * sum + *c) % 99991;
  printf("tabopt-probe/1 %s %ld\n", line, sum);
  fflush(stdout);
}

static inline void probe_say(const char *word, int index, double value) {
  char text[32];
  snprintf(text, sizeof text, "%.16e", value);
  probe_line(0, word, index, text);
}

/* Prints the components that differ from those of the vector before it. */
static inline void probe_vector(const char *word, double t, const double *y) {
  static double shown[PROBE_SIZE];
  for (int i = 0; i < PROBE_SIZE; ++i) {
    if (y && y[i] != shown[i]) probe_say("y", i, y[i]);
    shown[i] = y ? y[i] : 0;
  }
  probe_say(word, 0, t);
}
