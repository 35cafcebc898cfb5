#include "centre.h"

#include "vector.h"

/* Long enough that the sums kept for each chunk take little room. */
static sb_len grain(const sb_centre_job *job) { return 4096 + 16 * (sb_len)job->groups; }

/* A chunk's sums for each group, then its counts. */
static sb_len group_block(const sb_centre_job *job) {
  return (job->width + (sb_len)1) * job->groups;
}

static sb_len influence_block(const sb_centre_job *job) { return job->width + SB_PADDING; }

static double *influence_partial(const sb_centre_job *job) {
  return job->scratch + (sb_chunks(job->scored, grain(job)) + 1) * group_block(job);
}

sb_len sb_centre_scratch(const sb_centre_job *job) {
  return (sb_chunks(job->scored, grain(job)) + 1) * group_block(job) +
         sb_chunks(job->nodes, grain(job)) * influence_block(job) + job->width;
}

static void sums_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_centre_job *job = data;
  const sb_len width = job->width;
  double *const sums = job->scratch + (1 + begin / grain(job)) * group_block(job);
  (void)thread;
  for (sb_len i = begin; i < end; i++) {
    sb_add_scaled(sums + job->group[i] * width, job->score + i * width, 1, job->width);
    sums[width * job->groups + job->group[i]]++;
  }
}

static void centre_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_centre_job *job = data;
  const sb_len width = job->width;
  double *const sum = influence_partial(job) + begin / grain(job) * influence_block(job);
  double *const spare = job->scratch + sb_centre_scratch(job) - width;
  (void)thread;
  for (sb_len i = begin; i < end; i++) {
    double *const out = job->unit != NULL ? spare : job->centred + i * width;
    const int position = job->position[i];
    for (sb_len c = 0; c < width; c++) {
      out[c] = job->gradient[c] * job->influence[i];
    }
    if (position >= 0) {
      const double *score = job->score + position * width;
      const double *mean = job->group_mean + job->group[position] * width;
      for (sb_len c = 0; c < width; c++) {
        out[c] += score[c] - mean[c];
      }
    }
    sb_add_scaled(sum, out, job->influence[i], job->width);
    if (job->unit != NULL) {
      sb_add_scaled(job->centred + (job->unit[i] - 1) * width, out, 1, job->width);
      for (sb_len c = 0; c < width; c++) {
        sb_add_scaled(job->squares + c * width, out, out[c], job->width);
      }
    }
  }
}

void sb_centre(const sb_runner *runner, const sb_centre_job *job) {
  const sb_len width = job->width;
  double *const total = job->scratch;
  sb_for(runner, job->scored, grain(job), sums_task, job);
  sb_reduce(total + group_block(job), sb_chunks(job->scored, grain(job)), group_block(job), total);
  for (sb_len j = 0; j < width * job->groups; j++) {
    const double count = total[width * job->groups + j / width];
    job->group_mean[j] = count > 0 ? total[j] / count : 0;
  }
  /* A unit's nodes can lie in any chunk, so its sums take one thread. */
  const sb_runner serial = {1, runner->poll};
  if (job->unit != NULL) {
    sb_clear(job->centred, width * job->units);
    sb_clear(job->squares, width * width);
  }
  sb_for(job->unit != NULL ? &serial : runner, job->nodes, grain(job), centre_task, job);
  sb_clear(job->with_influence, width);
  for (sb_len chunk = 0; chunk < sb_chunks(job->nodes, grain(job)); chunk++) {
    sb_add_scaled(job->with_influence, influence_partial(job) + chunk * influence_block(job), 1,
                  job->width);
  }
}
