/* Sums over the nodes in rings around units, by steps along ties or by distance on a map. A unit
 * is a set of nodes, and is as far from a node as its nearest member is. No pair is stored. */
#ifndef SB_RING_H
#define SB_RING_H

#include "graph.h"

enum { SB_AXES = 3 };

/* The nodes lie in strips across the first axis, each at least as wide as the last ring reaches.
 * They are numbered by strip, and within a strip along the second axis. */
typedef struct {
  sb_rows strips;
  const int *strip;    /* of each node */
  const double *point; /* SB_AXES x nodes */
} sb_map;

typedef struct {
  const sb_graph *ties; /* NULL on a map */
  const sb_map *map;
  const sb_graph *units; /* the members of each, of whom there is at least one */
  const int *home;       /* a node is not paired with a unit whose members share its home */
  const double *edge;    /* each ring's outer edge, ascending */
  int rings;
  const double *value; /* width x nodes */
  int width;
  sb_len nodes;
  double *out;  /* width x rings x units */
  int *scratch; /* zeroed: sb_ring_scratch() for each thread */
} sb_ring_job;

sb_len sb_ring_scratch(sb_len nodes);

void sb_ring_sums(const sb_runner *runner, const sb_ring_job *job);

#endif
