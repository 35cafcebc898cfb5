#include "forest.h"

/* Each tree spreads slices / trees of weight over the query's leaf. */
static void add_leaves(const sb_forest_job *job, sb_len query, double *weight) {
  for (int tree = 0; tree < job->trees; tree++) {
    const int leaf = job->query[query * job->trees + tree];
    const double share = (double)job->slices / job->trees / sb_row_length(&job->leaves, leaf);
    for (int m = job->leaves.start[leaf]; m < job->leaves.start[leaf + 1]; m++) {
      weight[job->member[m]] += job->mass == NULL ? share : share * job->mass[m];
    }
  }
}

/* Pours the weights, in order, into slices that hold one unit each. */
static void pour(const sb_forest_job *job, double *weight, double *mean) {
  int slice = 0;
  double room = 1;
  mean[0] = 0;
  for (sb_len k = 0; k < job->training; k++) {
    double left = weight[k];
    if (left == 0) {
      continue;
    }
    weight[k] = 0;
    while (left > room && slice < job->slices - 1) {
      mean[slice] += room * job->y[k];
      left -= room;
      room = 1;
      mean[++slice] = 0;
    }
    mean[slice] += left * job->y[k];
    room -= left;
  }
}

static void forest_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_forest_job *job = data;
  double *const weight = job->scratch + thread * job->training;
  for (sb_len query = begin; query < end; query++) {
    add_leaves(job, query, weight);
    pour(job, weight, job->slice_mean + query * job->slices);
  }
}

void sb_forest_slices(const sb_runner *runner, const sb_forest_job *job) {
  const double worst = (double)job->trees * job->leaves.longest + (double)job->training;
  sb_for(runner, job->queries, sb_grain(worst), forest_task, job);
}
