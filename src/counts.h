/* The laws of many nodes' counts, without a copy for each. Nodes with the same law
 * share a row of the table, and the members of a group share the law of its total. */
#ifndef SB_COUNTS_H
#define SB_COUNTS_H

#include "ragged.h"

typedef struct {
  sb_ragged table;        /* log P(K = k) */
  const double *at_most;  /* log P(K <= k) */
  const double *at_least; /* log P(K >= k) */
  sb_len items;
  const int *row;     /* of each item; NULL if item i has row i */
  const double *own;  /* if not NULL, an item's count is its row's, less a coin with this chance */
  const double *step; /* with `own`: P(K = k + 1) / P(K = k), or 0 outside the support */
} sb_counts;

/* The share treated, which is 0 for a node with no neighbour. */
static inline double sb_share(int k, int n) { return n > 0 ? (double)k / n : 0; }

static inline sb_len sb_counts_row(const sb_counts *counts, sb_len i) {
  return counts->row == NULL ? i : counts->row[i];
}

/* The number of neighbours. */
static inline int sb_counts_size(const sb_counts *counts, sb_len i) {
  return sb_row_length(&counts->table.shape, sb_counts_row(counts, i)) - 1 - (counts->own != NULL);
}

/* Doubles of scratch for each thread. */
static inline sb_len sb_counts_scratch(const sb_counts *counts) {
  return counts->own == NULL ? 0 : counts->table.shape.longest + (sb_len)SB_PADDING;
}

/* log P(K = k) for k from 0 to the size. It may point into the scratch. */
const double *sb_counts_law(const sb_counts *counts, sb_len i, double *scratch);

/* log P(from <= K <= to). */
double sb_counts_between(const sb_counts *counts, sb_len i, int from, int to, double *scratch);

/* Means of functions of the count. Row key[i] of `shape` says where item i's values
 * lie in each column of `value`. */
typedef struct {
  const sb_counts *counts;
  sb_rows shape;
  const int *key;
  const double *value;
  int columns;
  double *out;     /* items x columns */
  double *scratch; /* sb_expect_scratch() for each thread */
} sb_expect_job;

sb_len sb_expect_scratch(const sb_counts *counts);

void sb_expect(const sb_runner *runner, const sb_expect_job *job);

#endif
