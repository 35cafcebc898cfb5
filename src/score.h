/* The orthogonal scores of every (t, z) cell, at one strength. */
#ifndef SB_SCORE_H
#define SB_SCORE_H

#include "outcome.h"

/* Matrices have a row for each of `nodes` nodes. Cell c reads column c of
 * `weight` and `outcomes`, and column c modulo `b_columns` of the limits. */
typedef struct {
  sb_len nodes;
  int cells;
  const double *y;
  const double *weight;
  const sb_outcomes *outcomes;
  int has_own; /* a last column of `outcomes` is at the node's own exposure */
  int b_columns;
  const double *b_lower;
  const double *b_upper;
  const double *nudged_lower; /* the limits under slightly different propensities */
  const double *nudged_upper;
  const int *row; /* the nodes to score */
  sb_len rows;
  double *score;   /* result, 2 cells x rows: every cell's lower score, then upper */
  double *partial; /* scratch, sb_scores_width() for each chunk */
} sb_scores_job;

enum { SB_SCORES_GRAIN = 512, SB_MOST_CELLS = 100 };

sb_len sb_scores_width(int cells);

/* `total` receives sums over nodes: 2 cells of the scores, 2 cells of the
 * plug-in bounds, 2 cells of their change under the nudge, and then the number
 * of nodes with a tail too thin to learn. */
void sb_scores(const sb_runner *runner, const sb_scores_job *job, double *total);

#endif
