#include "weight.h"

static double larger(double a, double b) { return a > b ? a : b; }

static sb_len offset(const sb_weight_job *job, const sb_columns *x, int cell) {
  return cell % x->columns * job->nodes;
}

static void weigh_cell(const sb_weight_job *job, int cell, sb_len begin, sb_len end, double *sums) {
  const int arm = 2 * cell >= job->cells;
  const int *in_level = (const int *)job->in_level.value + offset(job, &job->in_level, cell);
  const double *level =
      (const double *)job->probability.value + offset(job, &job->probability, cell);
  const double *kernel = job->kernel.value == NULL
                             ? NULL
                             : (const double *)job->kernel.value + offset(job, &job->kernel, cell);
  double weights = 0;
  double shortfall = 0; /* exactly zero where nothing is floored, whatever the rounding */
  double members = 0;
  for (sb_len i = begin; i < end; i++) {
    const sb_len j = cell * job->nodes + i;
    const double chance = arm ? job->propensity[i] : 1 - job->propensity[i];
    const double floored = larger(
        larger(chance, job->arm_floor) * larger(level[i], job->level_floor), job->floor[cell]);
    const double inside =
        (job->treated[i] == arm) * (job->recording == NULL ? 1 : job->recording[i]);
    const double kept =
        job->known_support == NULL ? chance * level[i] / floored : job->known_support[j];
    const double mass = job->sampling == NULL ? 1 : job->sampling[i];
    job->weight[j] = inside * (kernel == NULL ? in_level[i] : kernel[i]) / floored;
    job->support[j] = kept < 1 ? kept : 1;
    weights += mass * job->weight[j];
    shortfall += mass * (1 - job->support[j]);
    members += job->members[j] = in_level[i] & (inside > 0);
  }
  sums[0] = weights;
  sums[1] = (double)(end - begin) - shortfall;
  sums[2] = members;
}

static void weight_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_weight_job *job = data;
  double *const sums = job->partial + begin / SB_WEIGHT_GRAIN * SB_WEIGHT_SUMS * job->cells;
  (void)thread;
  for (int cell = 0; cell < job->cells; cell++) {
    weigh_cell(job, cell, begin, end, sums + (sb_len)SB_WEIGHT_SUMS * cell);
  }
}

/* The scaling keeps chance, or a wrong law, from shrinking the scores' spread. */
void sb_weights(const sb_runner *runner, const sb_weight_job *job, double *total) {
  sb_for(runner, job->nodes, SB_WEIGHT_GRAIN, weight_task, job);
  sb_reduce(job->partial, sb_chunks(job->nodes, SB_WEIGHT_GRAIN),
            (sb_len)SB_WEIGHT_SUMS * job->cells, total);
  for (int cell = 0; cell < job->cells; cell++) {
    const double *sums = total + (sb_len)SB_WEIGHT_SUMS * cell;
    const double expected = job->bounded ? sums[1] : (double)job->nodes;
    const double scale = sums[0] > 0 ? expected / sums[0] : 0;
    double *const weight = job->weight + cell * job->nodes;
    for (sb_len i = 0; i < job->nodes; i++) {
      weight[i] *= scale;
    }
  }
}
