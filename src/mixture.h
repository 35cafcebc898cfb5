/* The law of a count when whole clusters are assigned together. The neighbours in one
 * cluster are a piece, and pieces are independent. */
#ifndef SB_MIXTURE_H
#define SB_MIXTURE_H

#include "ragged.h"

/* Each piece's law is a mixture. If its `size` is 0, a component is binomial with chance
 * `share`. Otherwise the piece is drawn from `size` people, that share of them treated. */
typedef struct {
  sb_rows shape; /* of the result: a row for each piece, one longer than the piece */
  int components;
  const double *weight; /* components x pieces */
  const double *share;
  const int *size;
  double *out;     /* probabilities, not logs */
  double *scratch; /* shape.longest + SB_PADDING for each thread */
} sb_mixture_job;

void sb_mixtures(const sb_runner *runner, const sb_mixture_job *job);

/* Sums of independent pieces. */
typedef struct {
  const sb_ragged *pieces; /* their probabilities */
  sb_rows recipes;         /* which pieces make each sum */
  const int *piece;
  sb_rows shape; /* of the result */
  double *out;   /* logs */
} sb_sum_job;

void sb_sum_laws(const sb_runner *runner, const sb_sum_job *job);

#endif
