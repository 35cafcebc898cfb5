/* Flooring a probability P at f keeps the share min(1, P / f) of a node's weight. These
 * sums let the caller find the f that makes the interval shortest. */
#ifndef SB_FLOOR_H
#define SB_FLOOR_H

#include "counts.h"

/* Bin b holds the P below 2^(-(b - 1) / 4) and at or above 2^(-b / 4); the last has the rest.
 * Each keeps the sums of mass, mass * P, variance * P and variance / P. */
enum { SB_BINS = 121, SB_BINS_PER_HALVING = 4, SB_BIN_SUMS = 4 };

/* `mass` is NULL for ones. `bins` is SB_BIN_SUMS x SB_BINS. */
void sb_floor_bins(const double *probability, const double *variance, const double *mass, sb_len n,
                   double *bins);

/* For a policy, P is the study's chance of a count over the policy's, and the mass of a
 * count is the policy's chance of it. Item i stands for mass[i] nodes, whose variances
 * add up to variance[i]. */
typedef struct {
  const sb_counts *observed;
  const sb_counts *policy;
  const double *mass;
  const double *variance;
  double floor;
  double *support; /* result for each item: the share of its weight that the floor keeps */
  double *share;   /* result: the same sum, weighted by the share of neighbours treated */
  double *partial; /* scratch, zeroed: the bins of each chunk */
  double *scratch; /* sb_policy_scratch() for each thread */
} sb_policy_job;

sb_len sb_policy_scratch(const sb_policy_job *job);
sb_len sb_policy_grain(const sb_policy_job *job);
void sb_policy(const sb_runner *runner, const sb_policy_job *job, double *bins);

#endif
