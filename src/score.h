/* The orthogonal scores of every (t, z) cell, in one scenario. */
#ifndef SB_SCORE_H
#define SB_SCORE_H

#include "outcome.h"
#include "rate.h"

/* Matrices have a row for each of `nodes` nodes. Cell c reads column c of
 * `weight`, `support` and `outcomes`, and column c modulo `b_columns` of the limits. */
typedef struct {
  sb_len nodes;
  int cells;
  const double *y;
  const double *weight;   /* negative at the edge of a local-linear fit */
  const double *support;  /* the rest of a node lies anywhere in the range; NULL for ones */
  const double *sampling; /* how much each node counts in the totals; NULL for ones */
  const double *factor;   /* multiplies a node's outcome and model in each cell; NULL for ones */
  const sb_outcomes *outcomes;
  const sb_pairs *pairs; /* for a rate's events or time, which share a reweighting; else NULL */
  const double *members; /* how many outcomes each cell has to learn its tails from */
  int at_observed;       /* the column of `outcomes` after the cells is at the observed exposure */
  int b_columns;
  const double *b_lower; /* NULL for ones */
  const double *b_upper;
  const double *perturbed_lower; /* the limits under slightly different propensities, or NULL */
  const double *perturbed_upper;
  const int *row; /* the nodes to score */
  sb_len rows;
  const double *shift; /* what to add to the outcome model; NULL for the mean residual */
  int width;           /* 2 cells, or just `cells` if the two bounds coincide */
  double *score;       /* result, width x rows: every cell's lower score, then upper */
  double *partial;     /* scratch, sb_scores_totals() for each chunk */
} sb_scores_job;

enum { SB_SCORES_GRAIN = 512, SB_MOST_CELLS = 100 };

/* The totals over nodes, each with a value for every score. */
enum {
  SB_SCORE,    /* the scores */
  SB_PLUGIN,   /* the plug-in bounds */
  SB_GRADIENT, /* their change under the perturbed limits */
  SB_SHIFT,    /* not a sum: the shift that was used */
  SB_NOISE,    /* the squared weighted residuals */
  SB_WEIGHT,
  SB_SQUARED_WEIGHT,
  SB_CROSS, /* squared weights times residuals */
  SB_SUPPORT,
  SB_TOTALS
};

/* The length of `total`. */
sb_len sb_scores_totals(const sb_scores_job *job);

/* `total` receives those, and then the number of nodes for which the range stood in. */
void sb_scores(const sb_runner *runner, const sb_scores_job *job, double *total);

#endif
