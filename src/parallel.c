#include "parallel.h"

#ifdef _OPENMP
#include <omp.h>
static double now(void) { return omp_get_wtime(); }
static int thread_number(void) { return omp_get_thread_num(); }
#else
#include <time.h>
static double now(void) { return (double)clock() / CLOCKS_PER_SEC; }
static int thread_number(void) { return 0; }
#endif

static const double SECONDS_BETWEEN_POLLS = 0.1;
static const double SECONDS_ALONE = 0.001;
static const double STEPS_PER_CHUNK = 2e7;
static const double LARGEST_GRAIN = 512;

static void run_chunk(sb_task task, const void *job, sb_len begin, sb_len grain, sb_len count,
                      int thread) {
  task(job, begin, count - begin < grain ? count : begin + grain, thread);
}

void sb_for(const sb_runner *runner, sb_len count, sb_len grain, sb_task task, const void *job) {
  sb_len next = 0;
  /* On a busy machine, waiting for another thread can take far longer than a small job. */
  for (const double end = now() + SECONDS_ALONE; next < count && now() < end; next += grain) {
    run_chunk(task, job, next, grain, count, 0);
  }
  while (next < count) {
    const double deadline = now() + SECONDS_BETWEEN_POLLS;
#ifdef _OPENMP
#pragma omp parallel num_threads(runner->threads) if (count - next > grain)
#endif
    do {
      sb_len begin = 0;
#ifdef _OPENMP
#pragma omp atomic capture
#endif
      {
        begin = next;
        next += grain;
      }
      if (begin >= count) {
        break;
      }
      run_chunk(task, job, begin, grain, count, thread_number());
    } while (now() < deadline);
    runner->poll();
  }
}

sb_len sb_grain(double worst) {
  const double items = 1 + STEPS_PER_CHUNK / (worst + 1);
  return (sb_len)(items < LARGEST_GRAIN ? items : LARGEST_GRAIN);
}

sb_len sb_chunks(sb_len count, sb_len grain) { return (count + grain - 1) / grain; }

void sb_reduce(const double *partial, sb_len chunks, sb_len width, double *total) {
  for (sb_len j = 0; j < width; j++) {
    total[j] = 0;
  }
  for (sb_len chunk = 0; chunk < chunks; chunk++) {
    for (sb_len j = 0; j < width; j++) {
      total[j] += partial[chunk * width + j];
    }
  }
}
