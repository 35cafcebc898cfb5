#include "batch.h"

/* Lists are written one past their end, so that adding to them needs no branch. */
sb_len sb_batch_scratch(const sb_graph *graph) { return 3 * (graph->shape.rows + 1); }

sb_len sb_batch_sets(const sb_graph *graph) { return 3 * graph->shape.rows; }

/* Most of the work is in the last hop, which leads nowhere further. Rows ascend. */
static int last_hop(const sb_graph *graph, int first, const int *frontier, const uint64_t *carried,
                    int count, uint64_t *reached, int *found, int size) {
  const int *start = graph->shape.start;
  sb_len ties = 0;
  for (int f = 0; f < count; f++) {
    ties += sb_row_length(&graph->shape, frontier[f]);
  }
  /* If there are more ties than nodes, it is quicker to list the nodes afterwards. */
  const int afterwards = ties > graph->shape.rows;
  for (int f = 0; f < count; f++) {
    const uint64_t centres = carried[f];
    const int least = start[frontier[f]];
    for (int tie = start[frontier[f] + 1] - 1; tie >= least && graph->node[tie] > first; tie--) {
      const int other = graph->node[tie];
      if (!afterwards) {
        found[size] = other;
        size += reached[other] == 0;
      }
      reached[other] |= centres;
    }
  }
  if (!afterwards) {
    return size;
  }
  int listed = 0;
  for (int k = 0; k < size; k++) {
    found[listed] = found[k];
    listed += found[k] <= first;
  }
  for (int j = first + 1; j < graph->shape.rows; j++) {
    found[listed] = j;
    listed += reached[j] != 0;
  }
  return listed;
}

int sb_batch_search(const sb_graph *graph, int first, int count, int radius, uint64_t *reached,
                    int *found) {
  const int *start = graph->shape.start;
  const sb_len nodes = graph->shape.rows;
  uint64_t *const fresh = reached + nodes; /* by node: the centres that reach it at this hop */
  uint64_t *const carried = fresh + nodes; /* the same for the last hop, by place in `frontier` */
  int *frontier = found + nodes + 1;
  int *next = frontier + nodes + 1;
  int size = count;
  for (int c = 0; c < count; c++) {
    found[c] = frontier[c] = first + c;
    carried[c] = reached[first + c] = (uint64_t)1 << c;
  }
  for (int hop = 1; hop < radius && count > 0; hop++) {
    int added = 0;
    for (int f = 0; f < count; f++) {
      for (int tie = start[frontier[f]]; tie < start[frontier[f] + 1]; tie++) {
        const int other = graph->node[tie];
        const uint64_t centres = carried[f] & ~reached[other];
        found[size] = next[added] = other;
        size += reached[other] == 0;
        added += (fresh[other] == 0) & (centres != 0);
        reached[other] |= centres;
        fresh[other] |= centres;
      }
    }
    for (int f = 0; f < added; f++) {
      carried[f] = fresh[next[f]];
      fresh[next[f]] = 0;
    }
    int *const old = frontier;
    frontier = next;
    next = old;
    count = added;
  }
  return radius > 0 ? last_hop(graph, first, frontier, carried, count, reached, found, size) : size;
}
