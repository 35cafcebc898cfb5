/* The working exposure Z beside Z*, the same mapping over a wider radius. */
#ifndef SB_RADIUS_H
#define SB_RADIUS_H

#include "level.h"

typedef struct {
  const sb_ragged *p;    /* propensities within the wider radius, nearest first */
  const int *inner_size; /* how many of them lie within the working radius */
  const sb_levels *inner;
  const sb_levels *wide;
  /* Results, as logs, with a column for each level. */
  double *near_probability; /* P(Z = z) */
  double *wide_probability; /* P(Z* = z) */
  double *both_probability; /* P(Z = z, Z* = z); -Inf for a share */
  double *scratch;          /* sb_radius_scratch() for each thread */
} sb_radius_job;

sb_len sb_radius_scratch(int longest);

void sb_radius(const sb_runner *runner, const sb_radius_job *job);

#endif
