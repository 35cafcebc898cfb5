/* Sums of probabilities held as logarithms, which a hub's tails need. */
#ifndef SB_LOGSUM_H
#define SB_LOGSUM_H

#include <math.h>

/* The running sum is exp(top) * scaled. */
typedef struct {
  double top;
  double scaled;
} sb_logsum;

static inline sb_logsum sb_logsum_empty(void) { return (sb_logsum){-INFINITY, 0}; }

static inline void sb_logsum_add(sb_logsum *sum, double log_term) {
  if (log_term > sum->top) {
    sum->scaled = sum->scaled * exp(sum->top - log_term) + 1;
    sum->top = log_term;
  } else if (log_term > -INFINITY) {
    sum->scaled += exp(log_term - sum->top);
  }
}

static inline double sb_logsum_value(const sb_logsum *sum) {
  return sum->scaled > 0 ? sum->top + log(sum->scaled) : -INFINITY;
}

#endif
