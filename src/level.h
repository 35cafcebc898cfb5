/* From the law of the count K to the probability of each exposure level. */
#ifndef SB_LEVEL_H
#define SB_LEVEL_H

#include "counts.h"
#include "kernel.h"

/* Which counts give which level. A discrete exposure lists, for each kind of node, the
 * runs from <= K <= to that share a level. A share K / n has `z` instead, and
 * is smoothed by `kernel`. */
typedef struct {
  int count;
  sb_rows runs;
  const int *row; /* each item's row of `runs` */
  const int *from;
  const int *to;
  const int *level;
  const double *z; /* NULL for a discrete exposure */
  sb_kernel kernel;
} sb_levels;

/* The discrete level that a count gives an item, or -1. */
static inline int sb_level_at(const sb_levels *levels, sb_len item, int k) {
  const int *start = levels->runs.start + levels->row[item];
  for (int run = start[0]; run < start[1]; run++) {
    if (levels->from[run] <= k && k <= levels->to[run]) {
      return levels->level[run];
    }
  }
  return -1;
}

/* log P(Z = level), or log E[h K_h(K / n - z)], for an item whose law has mass on lo..hi. */
double sb_level_log_probability(const sb_levels *levels, sb_len item, int level,
                                const double *log_f, int lo, int hi, int n);

/* The same for every item and level; `out` has a column for each level. */
void sb_level_log_probabilities(const sb_runner *runner, const sb_counts *counts,
                                const sb_levels *levels, double *out, double *scratch);

#endif
