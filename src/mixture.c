#include "mixture.h"

#include "vector.h"

#include <math.h>

/* Counts this much less likely than a component's mode are taken as impossible. */
static const double NEGLIGIBLE = 1e-100;

typedef struct {
  int n;
  int size;
  double share;
  double treated; /* of `size` */
} component;

/* f(k + 1) / f(k), as a numerator and a denominator. */
static double rise(const component *c, int k) {
  return (c->n - k) * (c->size > 0 ? c->treated - k : c->share);
}

static double fall(const component *c, int k) {
  return (k + 1) * (c->size > 0 ? c->size - c->treated - c->n + k + 1 : 1 - c->share);
}

/* Works outward from the mode, so that no factorial is needed and nothing overflows. */
static void add_component(const component *c, double weight, double *term, double *out) {
  const double share = c->size > 0 ? (c->treated + 1) / (c->size + 2.0) : c->share;
  const int mode = (int)fmin(floor((c->n + 1) * share), c->n);
  int lo = mode;
  int hi = mode;
  double total = term[mode] = 1;
  for (; hi < c->n && term[hi] > NEGLIGIBLE && rise(c, hi) > 0; hi++) {
    total += term[hi + 1] = term[hi] * rise(c, hi) / fall(c, hi);
  }
  for (; lo > 0 && term[lo] > NEGLIGIBLE && fall(c, lo - 1) > 0; lo--) {
    total += term[lo - 1] = term[lo] * fall(c, lo - 1) / rise(c, lo - 1);
  }
  sb_add_scaled(out + lo, term + lo, weight / total, hi - lo + 1);
}

static void mixture_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_mixture_job *job = data;
  double *const term = job->scratch + thread * (job->shape.longest + (sb_len)SB_PADDING);
  for (sb_len i = begin; i < end; i++) {
    const int n = sb_row_length(&job->shape, i) - 1;
    double *const out = job->out + job->shape.start[i];
    sb_clear(out, n + 1);
    for (sb_len m = i * job->components; m < (i + 1) * job->components; m++) {
      const component c = {n, job->size[i], job->share[m], round(job->share[m] * job->size[i])};
      if (job->weight[m] > 0) {
        add_component(&c, job->weight[m], term, out);
      }
    }
  }
}

void sb_mixtures(const sb_runner *runner, const sb_mixture_job *job) {
  const double worst = 10.0 * job->components * job->shape.longest;
  sb_for(runner, job->shape.rows, sb_grain(worst), mixture_task, job);
}

static void sum_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_sum_job *job = data;
  (void)thread;
  for (sb_len i = begin; i < end; i++) {
    double *const out = job->out + job->shape.start[i];
    int top = 0;
    out[0] = 1;
    for (int entry = job->recipes.start[i]; entry < job->recipes.start[i + 1]; entry++) {
      const int n = sb_row_length(&job->pieces->shape, job->piece[entry]) - 1;
      sb_convolve_in_place(out, 0, top, sb_row(job->pieces, job->piece[entry]), n);
      top += n;
    }
    for (int k = 0; k <= top; k++) {
      out[k] = out[k] > 0 ? fmin(log(out[k]), 0) : -INFINITY;
    }
  }
}

void sb_sum_laws(const sb_runner *runner, const sb_sum_job *job) {
  const double longest = job->shape.longest;
  sb_for(runner, job->shape.rows, sb_grain(longest * (20 + longest)), sum_task, job);
}
