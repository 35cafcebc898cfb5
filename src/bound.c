#include "bound.h"

/* Rounding must not push a quantile that falls on an atom's edge to the next. */
static const double MASS_TOLERANCE = 1e-12;

sb_sample sb_sample_prepare(const double *y, const double *weight, sb_len n, double *memory) {
  const sb_sample s = {n, y, memory, memory + n, memory + 2 * n, memory + 3 * n};
  s.mass_up_to[0] = weight[0];
  s.below[0] = 0;
  for (sb_len k = 1; k < n; k++) {
    s.mass_up_to[k] = s.mass_up_to[k - 1] + weight[k];
    s.below[k] = s.below[k - 1] + s.mass_up_to[k - 1] * (y[k] - y[k - 1]);
  }
  s.mass_above[n - 1] = 0;
  s.above[n - 1] = 0;
  for (sb_len k = n - 2; k >= 0; k--) {
    s.mass_above[k] = s.mass_above[k + 1] + weight[k + 1];
    s.above[k] = s.above[k + 1] + s.mass_above[k] * (y[k + 1] - y[k]);
  }
  return s;
}

sb_cut sb_sample_cut(const sb_sample *sample, const sb_tilt *tilt, sb_side side) {
  if (sb_tilt_is_flat(tilt)) {
    return (sb_cut){sample->y[0] + sample->above[0], 0, 0};
  }
  sb_len lo = 0;
  sb_len hi = sample->n - 1;
  while (lo < hi) {
    const sb_len mid = lo + (hi - lo) / 2;
    const int reached = side == SB_UPPER
                            ? sample->mass_above[mid] <= tilt->mass * (1 + MASS_TOLERANCE)
                            : sample->mass_up_to[mid] >= tilt->mass * (1 - MASS_TOLERANCE);
    if (reached) {
      hi = mid;
    } else {
      lo = mid + 1;
    }
  }
  return (sb_cut){sample->y[lo], sample->above[lo], sample->below[lo]};
}
