/* Plain loops that the compiler can vectorise. */
#ifndef SB_VECTOR_H
#define SB_VECTOR_H

#include "parallel.h"

#ifdef __GNUC__
#define SB_INLINE inline __attribute__((always_inline))
#else
#define SB_INLINE inline
#endif

/* Scores come in fours: two sides of two arms. Spelling that out lets any compiler
 * vectorise the loop with no set-up, which would cost more than the loop itself. */
static SB_INLINE void sb_add_scaled(double *restrict sum, const double *restrict x, double factor,
                                    int width) {
  int c = 0;
  for (; c + 4 <= width; c += 4) {
    sum[c] += factor * x[c];
    sum[c + 1] += factor * x[c + 1];
    sum[c + 2] += factor * x[c + 2];
    sum[c + 3] += factor * x[c + 3];
  }
  for (; c < width; c++) {
    sum[c] += factor * x[c];
  }
}

static inline void sb_clear(double *x, sb_len n) {
  for (sb_len i = 0; i < n; i++) {
    x[i] = 0;
  }
}

/* x[lo..hi] becomes its convolution with law[0..n], in x[lo..hi + n]. */
static inline void sb_convolve_in_place(double *x, int lo, int hi, const double *law, int n) {
  int first = 0;
  int last = n;
  while (first < last && law[first] == 0) {
    first++;
  }
  while (first < last && law[last] == 0) {
    last--;
  }
  sb_clear(x + hi + 1, n);
  for (int k = hi; k >= lo; k--) {
    const double here = x[k];
    x[k] = 0;
    if (here != 0) {
      sb_add_scaled(x + k + first, law + first, here, last - first + 1);
    }
  }
}

#endif
