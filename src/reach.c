#include "reach.h"

#include "law.h"
#include "vector.h"

#include <math.h>

/* A core rarer than e^-40 gets no weight anyway, and leaving out such counts makes the
 * work linear in the size of a ball. */
static const double DEPTH = 40;

typedef struct {
  const sb_reach *reach;
  const double *p;
  double *scratch;
} exact_job;

static sb_len stride(const sb_reach *reach) {
  return (sb_len)reach->near.longest + reach->stages.longest + 1;
}

sb_len sb_reach_scratch(const sb_reach *reach) {
  return 4 * stride(reach) + sb_law_scratch(reach->near.longest);
}

/* The law of each shell between two stages, end to end. */
static void shell_laws(const exact_job *job, sb_len i, double *out, double *scratch) {
  const sb_reach *reach = job->reach;
  int inside = 0;
  for (int s = reach->stages.start[i]; s < reach->stages.start[i + 1]; s++) {
    const int n = reach->stage[s] - inside;
    const double *p = job->p + reach->near.start[i] + inside;
    if (n == 1) {
      out[0] = 1 - *p;
      out[1] = *p;
    } else {
      const sb_law law = sb_law_build(p, n, DEPTH, out, scratch);
      for (int k = 0; k <= n; k++) {
        out[k] = k < law.lo || k > law.hi ? 0 : exp(out[k]);
      }
    }
    out += n + 1;
    inside += n;
  }
}

static double total(const double *x, int lo, int hi) {
  double sum = 0;
  for (int k = lo; k <= hi; k++) {
    sum += x[k];
  }
  return sum;
}

static void add_person(double *restrict out, const double *restrict x, int lo, int hi,
                       const double *law) {
  const double no = law[0];
  const double yes = law[1];
  out[lo] = x[lo] * no;
#ifdef _OPENMP
#pragma omp simd
#endif
  for (sb_len k = lo + 1; k <= hi; k++) {
    out[k] = x[k] * no + x[k - 1] * yes;
  }
  out[hi + 1] = x[hi] * yes;
}

/* The convolution of x[lo..hi] with shell[0..n]. As a distance grows, people mostly enter one at a
 * time. That vectorises only out of place, so x then trades places with the `spare`. */
static double *add_shell(double *x, double **spare, int lo, int hi, const double *shell, int n) {
  if (n != 1) {
    sb_convolve_in_place(x, lo, hi, shell, n);
    return x;
  }
  double *const out = *spare;
  add_person(out, x, lo, hi, shell);
  *spare = x;
  return out;
}

/* Clears the counts in x[lo..hi] that do not give `level` at stage s. Runs ascend. */
static void keep_level(const sb_levels *levels, int s, int level, double *x, int lo, int hi) {
  const int *start = levels->runs.start + levels->row[s];
  for (int run = start[0]; run < start[1] && levels->from[run] <= hi; run++) {
    if (levels->level[run] == level && levels->to[run] >= lo) {
      sb_clear(x + lo, (sb_len)levels->from[run] - lo);
      lo = (levels->to[run] < hi ? levels->to[run] : hi) + 1;
    }
  }
  sb_clear(x + lo, hi + 1 - lo);
}

/* Runs the recursion outward, dropping the counts that give another level. */
static void follow_level(const sb_reach *reach, sb_len i, int level, const double *shell,
                         double *scratch) {
  double *state = scratch;
  double *moment = state + stride(reach);
  double *spare = moment + stride(reach);
  const int first = reach->stages.start[i];
  int inside = 0;
  int lo = 0;
  int hi = 0;
  int counted = 0; /* the moment starts at the working stage */
  state[0] = 1;
  for (int s = first; s < reach->stages.start[i + 1] && lo <= hi; s++) {
    const int n = reach->stage[s] - inside;
    state = add_shell(state, &spare, lo, hi, shell, n);
    keep_level(reach->levels, s, level, state, lo, hi + n);
    if (counted) {
      moment = add_shell(moment, &spare, lo, hi, shell, n);
      keep_level(reach->levels, s, level, moment, lo, hi + n);
    }
    shell += n + 1;
    inside += n;
    hi += n;
    for (int k = lo; inside == reach->working[i] && k <= hi; k++) {
      moment[k] = k * state[k];
      counted = 1;
    }
    /* Over many stages the far tails would grow without end. */
    const double least = (s - first) % 16 == 15 ? total(state, lo, hi) * exp(-DEPTH) : 0;
    while (lo <= hi && state[lo] <= least) {
      lo++;
    }
    while (lo <= hi && state[hi] <= least) {
      hi--;
    }
  }
  reach->chance[level * reach->near.rows + i] = fmin(total(state, lo, hi), 1);
  reach->moment[level * reach->near.rows + i] = counted ? total(moment, lo, hi) : 0;
}

static void exact_task(const void *data, sb_len begin, sb_len end, int thread) {
  const exact_job *job = data;
  const sb_len gap = stride(job->reach);
  double *const shells = job->scratch + thread * sb_reach_scratch(job->reach);
  for (sb_len i = begin; i < end; i++) {
    shell_laws(job, i, shells, shells + 4 * gap);
    for (int level = 0; level < job->reach->levels->count; level++) {
      follow_level(job->reach, i, level, shells, shells + gap);
    }
  }
}

void sb_reach_exact(const sb_runner *runner, const sb_reach *reach, const double *p,
                    double *scratch) {
  const exact_job job = {reach, p, scratch};
  sb_for(runner, reach->near.rows, sb_grain(sb_law_cost(reach->near.longest)), exact_task, &job);
}

typedef struct {
  const sb_reach *reach;
  const int *node;
  const int *treated;
  int *level;
} steady_job;

static void steady_task(const void *data, sb_len begin, sb_len end, int thread) {
  const steady_job *job = data;
  const sb_reach *reach = job->reach;
  (void)thread;
  for (sb_len i = begin; i < end; i++) {
    const int first = reach->stages.start[i];
    int inside = 0;
    int count = 0;
    int common = -1;
    for (int s = first; s < reach->stages.start[i + 1] && (s == first || common >= 0); s++) {
      for (; inside < reach->stage[s]; inside++) {
        count += job->treated[job->node[reach->near.start[i] + inside]];
      }
      const int here = sb_level_at(reach->levels, s, count);
      common = s == first || here == common ? here : -1;
    }
    job->level[i] = common;
  }
}

void sb_reach_steady(const sb_runner *runner, const sb_reach *reach, const int *node,
                     const int *treated, int *level) {
  steady_job job = {reach, node, treated, NULL};
  job.level = level;
  sb_for(runner, reach->near.rows, sb_grain(reach->near.longest), steady_task, &job);
}

sb_len sb_draws_scratch(const sb_draws_job *job) {
  return 3 * (sb_len)job->draws + job->reach->near.longest + 1 + SB_PADDING;
}

static void add_draws(int *restrict count, const unsigned char *restrict treated, int draws) {
#ifdef _OPENMP
#pragma omp simd
#endif
  for (int d = 0; d < draws; d++) {
    count[d] += treated[d] != 0;
  }
}

static void count_node(const sb_draws_job *job, sb_len i, int *count) {
  const sb_reach *reach = job->reach;
  const int draws = job->draws;
  int *const common = count + draws; /* the level at every stage so far, or -1 */
  int *const working = common + draws;
  int *const level = working + draws;
  const unsigned char *own = job->treated + (sb_len)job->centre[i] * draws;
  const sb_len arm = reach->levels->count * reach->near.rows;
  for (int d = 0; d < draws; d++) {
    count[d] = working[d] = 0;
  }
  int inside = 0;
  for (int s = reach->stages.start[i]; s < reach->stages.start[i + 1]; s++) {
    for (; inside < reach->stage[s]; inside++) {
      add_draws(count, job->treated + (sb_len)job->node[reach->near.start[i] + inside] * draws,
                draws);
    }
    for (int k = 0; k <= inside; k++) {
      level[k] = sb_level_at(reach->levels, s, k);
    }
    for (int d = 0; d < draws; d++) {
      const int here = level[count[d]];
      common[d] = s == reach->stages.start[i] || common[d] == here ? here : -1;
    }
    for (int d = 0; d < draws && inside == reach->working[i]; d++) {
      working[d] = count[d];
      if (level[count[d]] >= 0) {
        job->working[(own[d] != 0) * arm + level[count[d]] * reach->near.rows + i]++;
      }
    }
  }
  for (int d = 0; d < draws; d++) {
    if (common[d] >= 0) {
      const sb_len cell = (own[d] != 0) * arm + common[d] * reach->near.rows + i;
      reach->chance[cell]++;
      reach->moment[cell] += working[d];
    }
  }
}

static void draws_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_draws_job *job = data;
  for (sb_len i = begin; i < end; i++) {
    count_node(job, i, job->scratch + thread * sb_draws_scratch(job));
  }
}

void sb_reach_draws(const sb_runner *runner, const sb_draws_job *job) {
  const sb_reach *reach = job->reach;
  const sb_len length = 2 * (sb_len)reach->levels->count * reach->near.rows;
  sb_clear(reach->chance, length);
  sb_clear(reach->moment, length);
  sb_clear(job->working, length);
  const double worst = (double)job->draws * (reach->near.longest + reach->stages.longest);
  sb_for(runner, reach->near.rows, sb_grain(worst), draws_task, job);
}
