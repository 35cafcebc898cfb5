/* The limits b- and b+ on the ratio of true to working exposure propensities,
 * for a misplaced threshold, unequal tie weights and a stated factor. A node that cannot
 * have the exposure at all gets the widest limits, 0 and infinity. */
#ifndef SB_RATIO_H
#define SB_RATIO_H

#include "counts.h"
#include "kernel.h"

typedef struct {
  double *lower;
  double *upper;
} sb_ratios;

typedef struct {
  const sb_counts *counts;
  const int *z; /* 0 or 1, for each column of `out` */
  int levels;
  double cutoff;
  double eps;
  int trim; /* b+ is infinite */
  sb_ratios out;
} sb_threshold_job;

void sb_ratio_threshold(const sb_runner *runner, const sb_threshold_job *job);

/* Node i's true share lies within a factor 1 +/- delta[i] of K / n. The ratio
 * is taken under `kernel`, or over all windows [s, z] if that is NULL. */
void sb_ratio_weights(const sb_runner *runner, const sb_counts *counts, double z,
                      const double *delta, const sb_kernel *kernel, const sb_ratios *out,
                      double *scratch);

/* The odds of an exposure with this probability are off by at most `gamma`. */
void sb_ratio_odds(const double *probability, sb_len n, double gamma, const sb_ratios *out);

#endif
