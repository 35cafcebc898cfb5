#include "floor.h"

#include "vector.h"

#include <math.h>

static const double LOG_2 = 0.69314718055994530942;

/* Counts that the policy all but rules out change no sum. */
static const double SMALLEST_LOG_MASS = -40;

static void add_to_bin(double *bins, double p, double log_p, double mass, double variance) {
  const double place = ceil(-log_p / LOG_2 * SB_BINS_PER_HALVING);
  const int last = SB_BINS - 1;
  const int index = place < last ? (int)fmax(place, 0) : last;
  double *const bin = bins + (sb_len)SB_BIN_SUMS * index;
  bin[0] += mass;
  bin[1] += mass * p;
  bin[2] += variance * p;
  bin[3] += index < last ? variance / p : 0;
}

void sb_floor_bins(const double *probability, const double *variance, const double *mass, sb_len n,
                   double *bins) {
  sb_clear(bins, (sb_len)SB_BIN_SUMS * SB_BINS);
  for (sb_len i = 0; i < n; i++) {
    add_to_bin(bins, probability[i], log(probability[i]), mass == NULL ? 1 : mass[i], variance[i]);
  }
}

sb_len sb_policy_scratch(const sb_policy_job *job) {
  return sb_counts_scratch(job->observed) + sb_counts_scratch(job->policy);
}

/* Long enough that the bins kept for each chunk take less room than its items. */
sb_len sb_policy_grain(const sb_policy_job *job) {
  const sb_len grain = sb_grain(60.0 * job->observed->table.shape.longest);
  return grain > SB_BINS ? grain : SB_BINS;
}

static void policy_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_policy_job *job = data;
  double *const scratch = job->scratch + thread * sb_policy_scratch(job);
  double *const bins = job->partial + begin / sb_policy_grain(job) * SB_BIN_SUMS * SB_BINS;
  for (sb_len i = begin; i < end; i++) {
    const int n = sb_counts_size(job->observed, i);
    const double *observed = sb_counts_law(job->observed, i, scratch);
    const double *policy =
        sb_counts_law(job->policy, i, scratch + sb_counts_scratch(job->observed));
    double support = 0;
    double count = 0;
    for (int k = 0; k <= n; k++) {
      if (policy[k] > SMALLEST_LOG_MASS) {
        const double mass = exp(policy[k]);
        const double p = exp(observed[k] - policy[k]);
        const double kept = p < job->floor ? mass * p / job->floor : mass;
        add_to_bin(bins, p, observed[k] - policy[k], mass * job->mass[i], mass * job->variance[i]);
        support += kept;
        count += kept * k;
      }
    }
    job->support[i] = fmin(support, 1);
    job->share[i] = n > 0 ? count / n : 0;
  }
}

void sb_policy(const sb_runner *runner, const sb_policy_job *job, double *bins) {
  const sb_len items = job->observed->items;
  sb_for(runner, items, sb_policy_grain(job), policy_task, job);
  sb_reduce(job->partial, sb_chunks(items, sb_policy_grain(job)), (sb_len)SB_BIN_SUMS * SB_BINS,
            bins);
}
