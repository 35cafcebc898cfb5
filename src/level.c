#include "level.h"

#include "logsum.h"

double sb_level_log_probability(const sb_levels *levels, sb_len row, int level, const double *log_f,
                                int lo, int hi, int n) {
  sb_logsum sum = sb_logsum_empty();
  if (levels->z != NULL) {
    for (int k = lo; k <= hi; k++) {
      const double distance = (double)k / n - levels->z[level];
      sb_logsum_add(&sum, log_f[k] + sb_kernel_log(&levels->kernel, distance));
    }
    return sb_logsum_value(&sum);
  }
  for (int run = levels->runs.start[row]; run < levels->runs.start[row + 1]; run++) {
    if (levels->level[run] != level) {
      continue;
    }
    const int first = levels->from[run] > lo ? levels->from[run] : lo;
    for (int k = first; k <= levels->to[run] && k <= hi; k++) {
      sb_logsum_add(&sum, log_f[k]);
    }
  }
  return fmin(sb_logsum_value(&sum), 0);
}

typedef struct {
  const sb_ragged *laws;
  const sb_levels *levels;
  double *out;
} level_job;

static void level_task(const void *data, sb_len begin, sb_len end, int thread) {
  const level_job *job = data;
  const sb_rows *shape = &job->laws->shape;
  (void)thread;
  for (sb_len i = begin; i < end; i++) {
    const int n = sb_row_length(shape, i) - 1;
    for (int level = 0; level < job->levels->count; level++) {
      job->out[level * shape->rows + i] =
          sb_level_log_probability(job->levels, i, level, sb_row(job->laws, i), 0, n, n);
    }
  }
}

void sb_level_log_probabilities(const sb_runner *runner, const sb_ragged *laws,
                                const sb_levels *levels, double *out) {
  const level_job job = {laws, levels, out};
  const double worst = 20.0 * laws->shape.longest * levels->count;
  sb_for(runner, laws->shape.rows, sb_grain(worst), level_task, &job);
}
