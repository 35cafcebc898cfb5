#include "range.h"

enum { GRAIN = 16384 };

typedef struct {
  const void *x;
  double min;
  double max;
  int *failed; /* for each thread */
} range_job;

/* These never stop early, so that they vectorise. */
static void doubles_task(const void *data, sb_len begin, sb_len end, int thread) {
  const range_job *job = data;
  const double *x = job->x;
  const double min = job->min;
  const double max = job->max;
  double inside = 0;
#ifdef _OPENMP
#pragma omp simd reduction(+ : inside)
#endif
  for (sb_len i = begin; i < end; i++) {
    inside += ((x[i] >= min) & (x[i] <= max)) ? 1.0 : 0.0;
  }
  job->failed[thread] |= inside != (double)(end - begin);
}

static void ints_task(const void *data, sb_len begin, sb_len end, int thread) {
  const range_job *job = data;
  const int *x = job->x;
  const int min = (int)job->min;
  const int max = (int)job->max;
  int outside = 0;
#ifdef _OPENMP
#pragma omp simd reduction(| : outside)
#endif
  for (sb_len i = begin; i < end; i++) {
    outside |= (x[i] < min) | (x[i] > max);
  }
  job->failed[thread] |= outside;
}

static int within(const sb_runner *runner, sb_task task, const void *x, sb_len n, double min,
                  double max) {
  int failed[SB_MOST_THREADS] = {0};
  const range_job job = {x, min, max, failed};
  sb_for(runner, n, GRAIN, task, &job);
  for (int thread = 0; thread < runner->threads; thread++) {
    if (failed[thread]) {
      return 0;
    }
  }
  return 1;
}

int sb_doubles_within(const sb_runner *runner, const double *x, sb_len n, double min, double max) {
  return within(runner, doubles_task, x, n, min, max);
}

int sb_ints_within(const sb_runner *runner, const int *x, sb_len n, int min, int max) {
  return within(runner, ints_task, x, n, min, max);
}
