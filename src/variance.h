/* The network variance sum. A node's `width` scores lie side by side, so that
 * visiting a neighbour touches one stretch of memory. */
#ifndef SB_VARIANCE_H
#define SB_VARIANCE_H

#include "batch.h"

typedef struct {
  const sb_graph *graph; /* symmetric */
  int hops;
  const sb_graph *overlap; /* see overlap.h; NULL walks each ball instead */
  const int *excess;
  const int *cluster;  /* if not NULL, pairs within a cluster are left out; not with `overlap` */
  const double *value; /* width x nodes */
  int width;
  double *partial;    /* scratch, 2 width^2 for each chunk */
  double *scratch;    /* sb_products_scratch() for each thread */
  int *graph_scratch; /* sb_batch_scratch() for each thread, if balls are walked */
  uint64_t *sets;     /* and sb_batch_sets() */
  double *subsets;    /* and sb_subsets_scratch() */
} sb_products_job;

sb_len sb_products_grain(const sb_products_job *job);
sb_len sb_products_scratch(int width);
sb_len sb_subsets_scratch(int width);

/* Writes two width x width matrices: the sum of e_i e_i', then the sum of
 * e_i e_j' over all i and j at most `hops` apart. */
void sb_products(const sb_runner *runner, const sb_products_job *job, double *out);

#endif
