/* Sums over each node's neighbours, and over groups. */
#ifndef SB_SUMS_H
#define SB_SUMS_H

#include "graph.h"

typedef struct {
  const sb_graph *rows;
  const double *weight; /* of each entry; NULL for ones */
  const double *x;      /* nodes x columns */
  sb_len nodes;
  int columns;
  double *out; /* rows x columns */
} sb_neighbour_job;

void sb_neighbour_sums(const sb_runner *runner, const sb_neighbour_job *job);

/* `x` is width x n, `group` counts from one, and `out` is width x groups. */
void sb_group_sums(const double *x, int width, const int *group, sb_len n, sb_len groups,
                   double *out);

#endif
