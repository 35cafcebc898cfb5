/* The Hajek weight of every node in every cell, from who is in it and how likely that was. */
#ifndef SB_WEIGHT_H
#define SB_WEIGHT_H

#include "parallel.h"

/* A matrix with a row for each node, whose columns serve the cells in turn. */
typedef struct {
  const void *value;
  int columns;
} sb_columns;

/* The first half of the cells are the untreated. A cell's chance is its arm's times its
 * level's, and each of the three has a floor. */
typedef struct {
  sb_len nodes;
  int cells;
  sb_columns in_level;    /* ints: who is in the level */
  sb_columns kernel;      /* doubles: how much each counts; NULL for `in_level` itself */
  sb_columns probability; /* doubles: the level's chance */
  const int *treated;
  const double *propensity;
  const double *recording;     /* one over the chance of a recorded outcome, or 0; NULL for ones */
  const double *sampling;      /* sampling weights, which average one; NULL for ones */
  const double *known_support; /* if the caller has worked out `support`; else NULL */
  double arm_floor;
  double level_floor;
  const double *floor; /* for each cell */
  int bounded;         /* weights are scaled to average the support, and not one */
  double *weight;      /* results, nodes x cells */
  double *support;     /* the share of a node that its floored weight still stands for */
  int *members;
  double *partial; /* scratch, SB_WEIGHT_SUMS x cells for each chunk */
} sb_weight_job;

enum { SB_WEIGHT_GRAIN = 4096, SB_WEIGHT_SUMS = 3 };

/* `total` receives each cell's sums of the weights before scaling and of the support, both
 * under the sampling weights, and its number of members. */
void sb_weights(const sb_runner *runner, const sb_weight_job *job, double *total);

#endif
