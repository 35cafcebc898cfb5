#include "level.h"

#include "logsum.h"

double sb_level_log_probability(const sb_levels *levels, sb_len item, int level,
                                const double *log_f, int lo, int hi, int n) {
  sb_logsum sum = sb_logsum_empty();
  if (levels->z != NULL) {
    for (int k = lo; k <= hi; k++) {
      const double distance = sb_share(k, n) - levels->z[level];
      sb_logsum_add(&sum, log_f[k] + sb_kernel_log(&levels->kernel, distance));
    }
    return sb_logsum_value(&sum);
  }
  const int *start = levels->runs.start + levels->row[item];
  for (int run = start[0]; run < start[1]; run++) {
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
  const sb_counts *counts;
  const sb_levels *levels;
  double *out;
  double *scratch;
} level_job;

/* A level that is one run, as most are, is read off the tails. */
static double level_of_runs(const level_job *job, sb_len i, int level, double *scratch) {
  const sb_levels *levels = job->levels;
  const int *start = levels->runs.start + levels->row[i];
  int only = -1;
  for (int run = start[0]; run < start[1]; run++) {
    if (levels->level[run] == level && only >= 0) {
      const int n = sb_counts_size(job->counts, i);
      const double *log_f = sb_counts_law(job->counts, i, scratch);
      return sb_level_log_probability(levels, i, level, log_f, 0, n, n);
    }
    only = levels->level[run] == level ? run : only;
  }
  return only < 0
             ? -INFINITY
             : sb_counts_between(job->counts, i, levels->from[only], levels->to[only], scratch);
}

static void level_task(const void *data, sb_len begin, sb_len end, int thread) {
  const level_job *job = data;
  const sb_counts *counts = job->counts;
  double *const scratch = job->scratch + thread * sb_counts_scratch(counts);
  for (sb_len i = begin; i < end; i++) {
    const int n = sb_counts_size(counts, i);
    const double *log_f = job->levels->z != NULL ? sb_counts_law(counts, i, scratch) : NULL;
    for (int level = 0; level < job->levels->count; level++) {
      job->out[level * counts->items + i] =
          log_f != NULL ? sb_level_log_probability(job->levels, i, level, log_f, 0, n, n)
                        : level_of_runs(job, i, level, scratch);
    }
  }
}

void sb_level_log_probabilities(const sb_runner *runner, const sb_counts *counts,
                                const sb_levels *levels, double *out, double *scratch) {
  const level_job job = {counts, levels, out, scratch};
  const double worst = 20.0 * counts->table.shape.longest * levels->count;
  sb_for(runner, counts->items, sb_grain(worst), level_task, &job);
}
