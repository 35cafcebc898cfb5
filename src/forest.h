/* Conditional distributions from a forest's leaf weights. */
#ifndef SB_FOREST_H
#define SB_FOREST_H

#include "ragged.h"

typedef struct {
  const double *y; /* training outcomes, ascending */
  sb_len training;
  sb_rows leaves;     /* of all trees, numbered consecutively */
  const int *member;  /* the training outcomes in each leaf */
  const double *mass; /* their weights, which average one in each leaf; NULL for ones */
  const int *query;   /* trees x queries: the leaf that each query falls in */
  int trees;
  sb_len queries;
  int slices;
  double *slice_mean; /* result, slices x queries */
  double *scratch;    /* zeroed, `training` for each thread */
} sb_forest_job;

/* Cuts each query's weighted distribution into slices of equal probability and
 * keeps their means. That keeps every tail mean at those probabilities exactly,
 * in a size that does not grow with the data. */
void sb_forest_slices(const sb_runner *runner, const sb_forest_job *job);

#endif
