#include "sums.h"

#include "vector.h"

static void neighbour_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_neighbour_job *job = data;
  const sb_graph *rows = job->rows;
  (void)thread;
  for (int column = 0; column < job->columns; column++) {
    const double *x = job->x + column * job->nodes;
    for (sb_len i = begin; i < end; i++) {
      double sum = 0;
      for (int entry = rows->shape.start[i]; entry < rows->shape.start[i + 1]; entry++) {
        sum += (job->weight == NULL ? 1 : job->weight[entry]) * x[rows->node[entry]];
      }
      job->out[column * rows->shape.rows + i] = sum;
    }
  }
}

void sb_neighbour_sums(const sb_runner *runner, const sb_neighbour_job *job) {
  const sb_rows *shape = &job->rows->shape;
  sb_for(runner, shape->rows, sb_grain((double)shape->longest * job->columns), neighbour_task, job);
}

void sb_group_sums(const double *x, int width, const int *group, sb_len n, sb_len groups,
                   double *out) {
  sb_clear(out, width * groups);
  for (sb_len i = 0; i < n; i++) {
    sb_add_scaled(out + (sb_len)(group[i] - 1) * width, x + i * width, 1, width);
  }
}
