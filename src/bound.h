/* The sharp bound: the extreme means over reweightings with weights in
 * [1 / b+, 1 / b-] that average to one. */
#ifndef SB_BOUND_H
#define SB_BOUND_H

#include "parallel.h"

typedef enum { SB_LOWER, SB_UPPER } sb_side;

/* The extreme reweighting gives `heavy` to a tail of probability `mass` and
 * `light` to the rest. */
typedef struct {
  double heavy; /* u = 1 / b- */
  double light; /* l = 1 / b+ */
  double mass;  /* 1 - alpha */
} sb_tilt;

/* A cut-off with its tail means. */
typedef struct {
  double q;
  double above; /* E(Y - q)+ */
  double below; /* E(q - Y)+ */
} sb_cut;

static inline sb_tilt sb_tilt_from(double b_lower, double b_upper) {
  if (b_lower == 1 || b_upper == 1) {
    return (sb_tilt){1, 1, 0.5}; /* only the weight 1 averages to one */
  }
  const double light = 1 / b_upper;
  return (sb_tilt){1 / b_lower, light, b_lower * (1 - light) / (1 - b_lower * light)};
}

static inline int sb_tilt_is_flat(const sb_tilt *tilt) { return tilt->light == 1; }

/* How many of `size` equally likely values lie wholly in a tail of this `mass`. Rounding must not
 * choose between two of them. */
static inline int sb_tail_size(double mass, int size) {
  const double count = mass * size + 1e-9;
  return count < size ? (int)count : size - 1;
}

/* Applies the tilt to a pair of tail terms. An empty tail adds nothing, even at
 * infinite weight. */
static inline double sb_tilt_apply(const sb_tilt *tilt, sb_side side, double above, double below) {
  const double tail = side == SB_UPPER ? above : -below;
  const double rest = side == SB_UPPER ? -below : above;
  return (tail == 0 ? 0 : tilt->heavy * tail) + tilt->light * rest;
}

/* The bound at this cut-off: valid at any, sharp at the right quantile. */
static inline double sb_bound_at(const sb_tilt *tilt, sb_side side, const sb_cut *cut) {
  return cut->q + sb_tilt_apply(tilt, side, cut->above, cut->below);
}

/* The term in braces of the orthogonal score. */
static inline double sb_bound_residual(const sb_tilt *tilt, sb_side side, const sb_cut *cut,
                                       double y) {
  const double gap = y - cut->q;
  return sb_tilt_apply(tilt, side, (gap > 0 ? gap : 0) - cut->above,
                       (gap < 0 ? -gap : 0) - cut->below);
}

/* A weighted sample, with every tail summed from its own end. */
typedef struct {
  sb_len n;
  const double *y;    /* ascending */
  double *mass_up_to; /* P(Y <= y[k]), counting ties by position */
  double *mass_above;
  double *above;
  double *below;
} sb_sample;

/* `weight` is positive and sums to one. `memory` holds 4 n doubles. */
sb_sample sb_sample_prepare(const double *y, const double *weight, sb_len n, double *memory);

/* The cut-off at which sb_bound_at() is sharp. */
sb_cut sb_sample_cut(const sb_sample *sample, const sb_tilt *tilt, sb_side side);

#endif
