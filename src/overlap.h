/* On a sparse graph the two-hop ball matrix is I + A + A^2, less the degrees on
 * the diagonal and a short list of pairs that are joined in more than one way.
 * This finds that list. */
#ifndef SB_OVERLAP_H
#define SB_OVERLAP_H

#include "graph.h"

typedef struct {
  const sb_graph *graph; /* symmetric */
  int *size;             /* written when `start` is NULL */
  const int *start;      /* otherwise node i's partners j > i go to node + start[i] */
  int *node;
  int *excess; /* the ways in which the pair is joined, less one */
  int *scratch;
} sb_overlap_job;

void sb_overlaps(const sb_runner *runner, const sb_overlap_job *job);

#endif
