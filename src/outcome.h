/* Learned conditional distributions of the outcome, and the cut-offs that a
 * bound reads off them. */
#ifndef SB_OUTCOME_H
#define SB_OUTCOME_H

#include "bound.h"
#include "ragged.h"

/* Distribution j is mean[j] + scale[j] * R, with R uniform on the sorted,
 * centred values of row pool[j] of `pools`. If `scale` is NULL the outcome is
 * binary: it takes the two ends of `range`, with mean mean[j]. */
typedef struct {
  const double *mean;
  const double *scale;
  const int *pool;
  sb_ragged pools;
  const double *prefix; /* running sums within each pool */
  double range[2];
  int mirrored; /* see pool_cut(); 0 in fits saved by earlier releases, which keep their results */
} sb_outcomes;

enum { FEWEST_IN_TAIL = 10 };

static inline int tail_is_thin(const sb_outcomes *outcomes, sb_len j, double members, double mass) {
  return mass * members < FEWEST_IN_TAIL ||
         (outcomes->scale != NULL &&
          mass * sb_row_length(&outcomes->pools.shape, outcomes->pool[j]) < 1);
}

/* Nothing lies beyond an end of the range, whatever the model says. */
static inline sb_cut end_of_range(const sb_outcomes *outcomes, sb_len j, sb_side end) {
  const double q = outcomes->range[end];
  const double gap = outcomes->mean[j] - q;
  return end == SB_UPPER ? (sb_cut){q, 0, -gap} : (sb_cut){q, gap, 0};
}

/* Each tail is counted from its own end, so that negating the outcome mirrors its bounds. */
static inline sb_cut pool_cut(const sb_outcomes *outcomes, sb_len j, double mass, sb_side side) {
  const int first = outcomes->pools.shape.start[outcomes->pool[j]];
  const int size = sb_row_length(&outcomes->pools.shape, outcomes->pool[j]);
  int k = sb_tail_size(mass, size);
  if (side == SB_UPPER) {
    k = outcomes->mirrored ? size - 1 - k : sb_tail_size(1 - mass, size);
  }
  const double residual = outcomes->pools.value[first + k];
  const double below = ((k + 1) * residual - outcomes->prefix[first + k]) / size;
  const double scale = outcomes->scale[j];
  /* The pool has mean zero, which fixes the other tail. */
  return (sb_cut){outcomes->mean[j] + scale * residual, scale * (below - residual), scale * below};
}

static inline sb_cut quantile_cut(const sb_outcomes *outcomes, sb_len j, double mass,
                                  sb_side side) {
  const double *ends = outcomes->range;
  if (outcomes->scale == NULL) {
    const sb_side other = side == SB_UPPER ? SB_LOWER : SB_UPPER;
    const double at_own_end = (outcomes->mean[j] - ends[other]) / (ends[side] - ends[other]);
    return end_of_range(outcomes, j, at_own_end <= mass + 1e-9 ? other : side);
  }
  const sb_cut cut = pool_cut(outcomes, j, mass, side);
  if (cut.q <= ends[SB_LOWER]) {
    return end_of_range(outcomes, j, SB_LOWER);
  }
  return cut.q >= ends[SB_UPPER] ? end_of_range(outcomes, j, SB_UPPER) : cut;
}

/* Each side's cut-off for distribution j, which never leaves the outcome's range.
 * Returns 1 if the heavy tail is too thin to learn from a cell of so many `members`, so that the
 * range's ends stand in. */
static inline int sb_outcomes_cuts(const sb_outcomes *outcomes, sb_len j, double members,
                                   const sb_tilt *tilt, sb_cut cuts[2]) {
  if (sb_tilt_is_flat(tilt)) {
    cuts[SB_LOWER] = cuts[SB_UPPER] = (sb_cut){outcomes->mean[j], 0, 0};
    return 0;
  }
  const int thin = tail_is_thin(outcomes, j, members, tilt->mass);
  for (int side = SB_LOWER; side <= SB_UPPER; side++) {
    cuts[side] = thin ? end_of_range(outcomes, j, (sb_side)side)
                      : quantile_cut(outcomes, j, tilt->mass, (sb_side)side);
  }
  return thin;
}

#endif
