#include "graph.h"

#include <math.h>

static const double STEPS_PER_VISIT = 2; /* each one is likely to miss the cache */

sb_len sb_graph_scratch(const sb_graph *graph) { return 2 * graph->shape.rows + 1; }

sb_len sb_graph_grain(const sb_graph *graph, int radius) {
  const double ties = graph->shape.start[graph->shape.rows];
  return sb_grain(STEPS_PER_VISIT * fmin(pow(graph->shape.longest, radius), ties));
}

int sb_ball(const sb_graph *graph, int centre, int radius, int *scratch, const int **ball) {
  const int *start = graph->shape.start;
  const sb_len nodes = graph->shape.rows;
  int *const seen = scratch;
  int *const queue = scratch + nodes;
  int size = 1;
  int head = 0;
  queue[0] = centre;
  seen[centre] = 1;
  for (int hop = 0; hop < radius && head < size; hop++) {
    for (const int shell_end = size; head < shell_end && size < nodes; head++) {
      const int last = start[queue[head] + 1];
      /* Branch-free, since whether a node is new is unpredictable. */
      for (int tie = start[queue[head]]; tie < last; tie++) {
        const int other = graph->node[tie];
        queue[size] = other;
        size += 1 - seen[other];
        seen[other] = 1;
      }
    }
    head = size == nodes ? size : head;
  }
  for (int j = 0; j < size; j++) {
    seen[queue[j]] = 0;
  }
  *ball = queue + 1;
  return size - 1;
}

static void balls_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_balls_job *job = data;
  int *const scratch = job->scratch + thread * sb_graph_scratch(job->graph);
  for (sb_len i = begin; i < end; i++) {
    const int *ball = NULL;
    const int size = sb_ball(job->graph, job->centre[i], job->radius, scratch, &ball);
    int *const out = job->start == NULL ? NULL : job->node + job->start[i];
    int kept = 0;
    for (int j = 0; j < size; j++) {
      const int listed = ball[j] < job->listed && (job->eligible == NULL || job->eligible[ball[j]]);
      if (out != NULL && listed) {
        out[kept] = ball[j];
      }
      kept += listed;
    }
    if (job->start == NULL) {
      job->size[i] = kept;
    }
  }
}

void sb_balls(const sb_runner *runner, const sb_balls_job *job) {
  sb_for(runner, job->centres, sb_graph_grain(job->graph, job->radius), balls_task, job);
}
