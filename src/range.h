/* Range checks. On a large network they would cost as much as the arithmetic
 * that they guard, so they run in parallel too. */
#ifndef SB_RANGE_H
#define SB_RANGE_H

#include "parallel.h"

/* Do all n values lie in [min, max]? NaN does not. */
int sb_doubles_within(const sb_runner *runner, const double *x, sb_len n, double min, double max);
int sb_ints_within(const sb_runner *runner, const int *x, sb_len n, int min, int max);

#endif
