/* The Poisson-binomial law of the number of treated neighbours, on the log
 * scale and to full relative accuracy in both tails. */
#ifndef SB_LAW_H
#define SB_LAW_H

#include "ragged.h"

/* log P(K = k) is log_f[k] for lo <= k <= hi. Nothing else is read. */
typedef struct {
  double *log_f;
  int lo;
  int hi;
} sb_law;

/* Doubles of scratch that a law of n neighbours needs. */
sb_len sb_law_scratch(int n);

/* The steps it takes, roughly. */
double sb_law_cost(int n);

/* The law of a sum of n Bernoulli(p[j]), in out[0..n]. Values more than `depth`
 * below the peak (in logs) may be left out; INFINITY keeps them all. */
sb_law sb_law_build(const double *p, int n, double depth, double *out, double *scratch);

/* The law of a sum of two independent counts with log-concave laws. */
sb_law sb_law_convolve(const sb_law *a, const sb_law *b, double depth, double *out,
                       double *scratch);

/* One law for each row of `p`; row i fills n_i + 1 places of `log_f`. */
void sb_laws(const sb_runner *runner, const sb_ragged *p, double *log_f, double *scratch);

/* log P(K <= k) and log P(K >= k), each summed from its small end. */
void sb_law_tails(const sb_runner *runner, const sb_ragged *laws, double *at_most,
                  double *at_least);

#endif
