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
} sb_outcomes;

/* Each side's cut-off for distribution j, which never leaves the outcome's range.
 * Returns 1 if the heavy tail is too thin to learn from a cell of so many `members`, so that the
 * range's ends stand in. */
int sb_outcomes_cuts(const sb_outcomes *outcomes, sb_len j, double members, const sb_tilt *tilt,
                     sb_cut cuts[2]);

#endif
