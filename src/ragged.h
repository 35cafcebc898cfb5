/* Rows of unequal length, stored end to end. */
#ifndef SB_RAGGED_H
#define SB_RAGGED_H

#include "parallel.h"

typedef struct {
  sb_len rows;
  int longest;
  const int *start; /* row i is [start[i], start[i + 1]) */
} sb_rows;

typedef struct {
  sb_rows shape;
  const double *value;
} sb_ragged;

static inline int sb_row_length(const sb_rows *shape, sb_len row) {
  return shape->start[row + 1] - shape->start[row];
}

static inline const double *sb_row(const sb_ragged *x, sb_len row) {
  return x->value + x->shape.start[row];
}

#endif
