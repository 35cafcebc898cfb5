#include "kernel.h"

#include <math.h>

static const double LOG_SQRT_2PI = 0.91893853320467274178;

/* A lattice point on the kernel's edge stays there despite rounding. */
static const double EDGE_TOLERANCE = 1e-10;

double sb_kernel_log(const sb_kernel *kernel, double distance) {
  const double u = fabs(distance) / kernel->bandwidth;
  switch (kernel->shape) {
  case SB_EPANECHNIKOV:
    return u < 1 - EDGE_TOLERANCE ? log(0.75 * (1 - u * u)) : -INFINITY;
  case SB_TRIANGULAR:
    return u < 1 - EDGE_TOLERANCE ? log1p(-u) : -INFINITY;
  case SB_BOX:
    return u <= 1 + EDGE_TOLERANCE ? log(0.5) : -INFINITY;
  case SB_GAUSSIAN:
  default:
    return -0.5 * u * u - LOG_SQRT_2PI;
  }
}

void sb_kernel_weights(const sb_kernel *kernel, const double *exposure, sb_len n, double z,
                       double *weight) {
  for (sb_len i = 0; i < n; i++) {
    weight[i] = exp(sb_kernel_log(kernel, exposure[i] - z)) / kernel->bandwidth;
  }
}
