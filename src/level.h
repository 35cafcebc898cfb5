/* From the law of the count K to the probability of each exposure level. */
#ifndef SB_LEVEL_H
#define SB_LEVEL_H

#include "kernel.h"
#include "ragged.h"

/* Which counts give which level. A discrete exposure lists, for each node, the
 * runs from <= K <= to that share a level. A share K / n has `z` instead, and
 * is smoothed by `kernel`. */
typedef struct {
  int count;
  sb_rows runs;
  const int *from;
  const int *to;
  const int *level;
  const double *z; /* NULL for a discrete exposure */
  sb_kernel kernel;
} sb_levels;

/* log P(Z = level), or log E[h K_h(K / n - z)], for the node in `row`, whose
 * law has mass on lo..hi. */
double sb_level_log_probability(const sb_levels *levels, sb_len row, int level, const double *log_f,
                                int lo, int hi, int n);

/* The same for every law and level; `out` has a column for each level. */
void sb_level_log_probabilities(const sb_runner *runner, const sb_ragged *laws,
                                const sb_levels *levels, double *out);

#endif
