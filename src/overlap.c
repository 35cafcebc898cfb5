#include "overlap.h"

/* Counts one more way to reach each neighbour j > i of `via`. */
static int count_ways(const sb_graph *graph, int via, sb_len i, int *ways, int *reached, int size) {
  const int first = graph->shape.start[via];
  for (int tie = graph->shape.start[via + 1] - 1; tie >= first && graph->node[tie] > i; tie--) {
    const int other = graph->node[tie];
    reached[size] = other;
    size += ways[other]++ == 0;
  }
  return size;
}

static void overlap_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_overlap_job *job = data;
  const sb_graph *graph = job->graph;
  int *const ways = job->scratch + thread * sb_graph_scratch(graph);
  int *const reached = ways + graph->shape.rows;
  for (sb_len i = begin; i < end; i++) {
    int size = count_ways(graph, (int)i, i, ways, reached, 0);
    for (int tie = graph->shape.start[i]; tie < graph->shape.start[i + 1]; tie++) {
      size = count_ways(graph, graph->node[tie], i, ways, reached, size);
    }
    int found = 0;
    for (int j = 0; j < size; j++) {
      const int other = reached[j];
      if (job->start != NULL && ways[other] > 1) {
        job->node[job->start[i] + found] = other;
        job->excess[job->start[i] + found] = ways[other] - 1;
      }
      found += ways[other] > 1;
      ways[other] = 0;
    }
    if (job->start == NULL) {
      job->size[i] = found;
    }
  }
}

void sb_overlaps(const sb_runner *runner, const sb_overlap_job *job) {
  sb_for(runner, job->graph->shape.rows, sb_graph_grain(job->graph, 2), overlap_task, job);
}
