/* Breadth-first balls in a graph held in compressed rows. */
#ifndef SB_GRAPH_H
#define SB_GRAPH_H

#include "ragged.h"

typedef struct {
  sb_rows shape;
  const int *node; /* zero-based, ascending within a row */
} sb_graph;

/* Ints of scratch for each thread. They start at zero, and are left fit for
 * the next search. */
sb_len sb_graph_scratch(const sb_graph *graph);

/* A grain for loops whose items are searches of this radius. */
sb_len sb_graph_grain(const sb_graph *graph, int radius);

/* Lists the other nodes within `radius` of `centre`, nearest first, and returns
 * how many there are. `*ball` points into the scratch. */
int sb_ball(const sb_graph *graph, int centre, int radius, int *scratch, const int **ball);

typedef struct {
  const sb_graph *graph;
  const int *centre;
  sb_len centres;
  int radius;
  sb_len listed;       /* balls pass through the nodes from this one on, but leave them out */
  const int *eligible; /* if not NULL, so they do with the nodes that it does not flag */
  int *size;           /* written when `start` is NULL */
  const int *start;    /* otherwise ball i is written to node + start[i] */
  int *node;
  int *scratch;
} sb_balls_job;

void sb_balls(const sb_runner *runner, const sb_balls_job *job);

#endif
