/* Smoothing kernels, which localise a continuous exposure. */
#ifndef SB_KERNEL_H
#define SB_KERNEL_H

#include "parallel.h"

typedef enum { SB_GAUSSIAN, SB_EPANECHNIKOV, SB_TRIANGULAR, SB_BOX } sb_kernel_shape;

typedef struct {
  sb_kernel_shape shape;
  double bandwidth; /* the Gaussian's sd; the half-width of the others */
} sb_kernel;

/* log(h K_h(distance)). Logs keep far tails apart; h cancels in ratios. */
double sb_kernel_log(const sb_kernel *kernel, double distance);

/* K_h(exposure[i] - z). */
void sb_kernel_weights(const sb_kernel *kernel, const double *exposure, sb_len n, double z,
                       double *weight);

#endif
