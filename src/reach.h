/* The chance that a node has the same exposure level at every one of several reaches. */
#ifndef SB_REACH_H
#define SB_REACH_H

#include "level.h"

/* Neighbours are listed nearest first, and a stage is how many of them one reach takes in. */
typedef struct {
  sb_rows near;
  sb_rows stages;
  const int *stage;        /* ascending within a node */
  const sb_levels *levels; /* with an item for each stage */
  const int *working;      /* each node's working stage, as a number of neighbours */
  /* Results, with a column for each level. */
  double *chance; /* of that level at every stage */
  double *moment; /* the mean of the working count, times that event's indicator */
} sb_reach;

/* For independent treatments, whose propensities `p` are laid out as `near`. */
sb_len sb_reach_scratch(const sb_reach *reach);
void sb_reach_exact(const sb_runner *runner, const sb_reach *reach, const double *p,
                    double *scratch);

/* The `level` that each node really has at every stage, or -1. `node` is laid out as `near`. */
void sb_reach_steady(const sb_runner *runner, const sb_reach *reach, const int *node,
                     const int *treated, int *level);

/* By counting draws of the assignment. The results are sums over draws, and have a
 * column for each cell. */
typedef struct {
  const sb_reach *reach;
  const int *node; /* laid out as `near` */
  const int *centre;
  const unsigned char *treated; /* draws x nodes */
  int draws;
  double *working; /* result: the draws in each cell at the working stage */
  int *scratch;    /* sb_draws_scratch() for each thread */
} sb_draws_job;

sb_len sb_draws_scratch(const sb_draws_job *job);
void sb_reach_draws(const sb_runner *runner, const sb_draws_job *job);

#endif
