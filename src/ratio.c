#include "ratio.h"

#include "logsum.h"

#include <limits.h>

/* 10 * (0.1 + 0.2) is not 3. R/exposure.R uses the same tolerance. */
static const double SHARE_TOLERANCE = 1e-12;

/* The least count k with k / n >= cutoff. */
static int count_needed(int n, double cutoff) {
  const double count = ceil(n * (cutoff - SHARE_TOLERANCE));
  if (count <= 0) {
    return 0;
  }
  return count > n ? n + 1 : (int)count;
}

/* The greatest count k with k / n <= share. */
static int count_allowed(int n, double share) { return n - count_needed(n, 1 - share); }

static void store(const sb_ratios *out, sb_len i, double log_least, double log_working,
                  double log_most) {
  const int possible = log_working > -INFINITY;
  out->lower[i] = possible ? 1 : 0;
  out->upper[i] = possible && log_most < INFINITY ? 1 : INFINITY;
  if (log_least < log_working) {
    out->lower[i] = exp(log_least - log_working);
  }
  if (out->upper[i] == 1 && log_most > log_working) {
    out->upper[i] = exp(log_most - log_working);
  }
}

/* log P(Z = z) for node i, when high exposure needs k treated neighbours. */
static double log_level(const sb_threshold_job *job, sb_len i, int z, int k) {
  /* A run that reaches an end of the law needs no scratch. */
  return z == 0 ? sb_counts_between(job->counts, i, 0, k - 1, NULL)
                : sb_counts_between(job->counts, i, k, INT_MAX, NULL);
}

static void threshold_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_threshold_job *job = data;
  (void)thread;
  for (sb_len i = begin; i < end; i++) {
    /* Having no neighbour is having nobody treated. */
    const int n = sb_counts_size(job->counts, i) > 0 ? sb_counts_size(job->counts, i) : 1;
    const int working = count_needed(n, job->cutoff);
    /* The counts at which each level is least likely. */
    const int worst[2] = {count_needed(n, job->cutoff - job->eps),
                          count_needed(n, job->cutoff + job->eps)};
    for (int column = 0; column < job->levels; column++) {
      const int z = job->z[column];
      store(&job->out, column * job->counts->items + i, log_level(job, i, z, worst[z]),
            log_level(job, i, z, working),
            job->trim ? INFINITY : log_level(job, i, z, worst[1 - z]));
    }
  }
}

void sb_ratio_threshold(const sb_runner *runner, const sb_threshold_job *job) {
  sb_for(runner, job->counts->items, 4096, threshold_task, job);
}

static void kernel_form(const double *log_f, int n, double z, double delta, const sb_kernel *kernel,
                        const sb_ratios *out, sb_len i) {
  sb_logsum least = sb_logsum_empty();
  sb_logsum working = sb_logsum_empty();
  sb_logsum most = sb_logsum_empty();
  for (int k = 0; k <= n; k++) {
    const double share = sb_share(k, n);
    const double distance = fabs(share - z);
    const double slack = delta * share;
    sb_logsum_add(&least, log_f[k] + sb_kernel_log(kernel, distance + slack));
    sb_logsum_add(&working, log_f[k] + sb_kernel_log(kernel, distance));
    sb_logsum_add(&most, log_f[k] + sb_kernel_log(kernel, fmax(distance - slack, 0)));
  }
  store(out, i, sb_logsum_value(&least), sb_logsum_value(&working), sb_logsum_value(&most));
}

/* A sum of f(k) that grows downward from a fixed upper end. */
typedef struct {
  sb_logsum sum;
  int next;
} window;

static double widen_to(window *w, const double *log_f, int first) {
  for (; w->next >= first; w->next--) {
    sb_logsum_add(&w->sum, log_f[w->next]);
  }
  return sb_logsum_value(&w->sum);
}

/* share / (1 - delta), where no treated neighbour stays none at any weight. */
static double stretch(double share, double delta) { return share == 0 ? 0 : share / (1 - delta); }

static void interval_form(const double *log_f, int n, double z, double delta, const sb_ratios *out,
                          sb_len i) {
  window least = {sb_logsum_empty(), count_allowed(n, z / (1 + delta))};
  window working = {sb_logsum_empty(), count_allowed(n, z)};
  window most = {sb_logsum_empty(), delta < 1 ? count_allowed(n, stretch(z, delta)) : n};
  double log_lower = 0;
  double log_upper = 0;
  for (int k = working.next; k >= 0; k--) {
    const double s = sb_share(k, n);
    const double log_working = widen_to(&working, log_f, k);
    const double log_least = widen_to(&least, log_f, count_needed(n, stretch(s, delta)));
    const double log_most = widen_to(&most, log_f, count_needed(n, s / (1 + delta)));
    if (log_working > -INFINITY) {
      log_lower = fmin(log_lower, log_least - log_working);
      log_upper = fmax(log_upper, log_most - log_working);
    }
  }
  store(out, i, log_lower, working.sum.scaled > 0 ? 0 : -INFINITY, log_upper);
}

typedef struct {
  const sb_counts *counts;
  double z;
  const double *delta;
  const sb_kernel *kernel;
  const sb_ratios *out;
  double *scratch;
} weights_job;

static void weights_task(const void *data, sb_len begin, sb_len end, int thread) {
  const weights_job *job = data;
  double *const scratch = job->scratch + thread * sb_counts_scratch(job->counts);
  for (sb_len i = begin; i < end; i++) {
    const int n = sb_counts_size(job->counts, i);
    const double *log_f = sb_counts_law(job->counts, i, scratch);
    if (job->kernel != NULL) {
      kernel_form(log_f, n, job->z, job->delta[i], job->kernel, job->out, i);
    } else {
      interval_form(log_f, n, job->z, job->delta[i], job->out, i);
    }
  }
}

void sb_ratio_weights(const sb_runner *runner, const sb_counts *counts, double z,
                      const double *delta, const sb_kernel *kernel, const sb_ratios *out,
                      double *scratch) {
  const weights_job job = {counts, z, delta, kernel, out, scratch};
  sb_for(runner, counts->items, sb_grain(100.0 * counts->table.shape.longest), weights_task, &job);
}

void sb_ratio_odds(const double *probability, sb_len n, double gamma, const sb_ratios *out) {
  for (sb_len i = 0; i < n; i++) {
    const double p = probability[i];
    out->lower[i] = 1 / (1 + (1 - p) * (gamma - 1));
    out->upper[i] = fmax(gamma / (1 + p * (gamma - 1)), 1);
  }
}
