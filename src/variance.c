#include "variance.h"

#include "vector.h"

/* A product of a vector with itself is symmetric, so only blocks of four that reach its
 * lower triangle are filled. */
static SB_INLINE void add_square(double *sum, const double *a, int width) {
  for (int c = 0; c < width; c++) {
    const int filled = (c | 3) + 1;
    sb_add_scaled(sum + (sb_len)c * width, a, a[c], filled < width ? filled : width);
  }
}

static SB_INLINE void add_outer(double *sum, const double *a, const double *b, int width) {
  for (sb_len c = 0; c < width; c++) {
    sb_add_scaled(sum + c * width, b, a[c], width);
  }
}

/* The pairs (i, j > i), counted twice; the total is symmetrised afterwards. */
static SB_INLINE void walk_ball(const sb_products_job *job, sb_len i, int thread,
                                double *restrict partner, int width) {
  int *const scratch = job->graph_scratch + thread * sb_graph_scratch(job->graph);
  const int *ball = NULL;
  const int size = sb_ball(job->graph, (int)i, job->hops, scratch, &ball);
  for (int j = 0; j < size; j++) {
    if (ball[j] > i) {
      sb_add_scaled(partner, job->value + (sb_len)ball[j] * width, 2, width);
    }
  }
}

/* Node i's share of e'Ae + (Ae)'(Ae), less what that counts more than once. */
static SB_INLINE void two_hops(const sb_products_job *job, sb_len i, double *restrict partner,
                               double *restrict squares, int width) {
  const int *start = job->graph->shape.start;
  for (int tie = start[i]; tie < start[i + 1]; tie++) {
    sb_add_scaled(partner, job->value + (sb_len)job->graph->node[tie] * width, 1, width);
  }
  add_square(squares, partner, width);
  sb_add_scaled(partner, job->value + i * width, start[i] - start[i + 1], width);
  start = job->overlap->shape.start;
  for (int pair = start[i]; pair < start[i + 1]; pair++) {
    sb_add_scaled(partner, job->value + (sb_len)job->overlap->node[pair] * width,
                  -2.0 * job->excess[pair], width);
  }
}

sb_len sb_products_scratch(int width) { return width + 3 * (sb_len)width * width + SB_PADDING; }

static SB_INLINE void add_products(const sb_products_job *job, sb_len begin, sb_len end, int thread,
                                   int width) {
  const sb_len square = (sb_len)width * width;
  double *const partner = job->scratch + thread * sb_products_scratch(width);
  double *const own = partner + width;
  double *const pairs = own + square;
  double *const squares = pairs + square;
  sb_clear(own, 3 * square);
  for (sb_len i = begin; i < end; i++) {
    const double *value = job->value + i * width;
    add_square(own, value, width);
    if (job->hops == 0) {
      continue;
    }
    sb_clear(partner, width);
    if (job->overlap != NULL) {
      two_hops(job, i, partner, squares, width);
    } else {
      walk_ball(job, i, thread, partner, width);
    }
    add_outer(pairs, value, partner, width);
  }
  double *const partial = job->partial + begin / sb_products_grain(job) * 2 * square;
  for (sb_len a = 0; a < width; a++) {
    for (sb_len b = 0; b < width; b++) {
      const sb_len lower = a > b ? a * width + b : b * width + a;
      partial[a * width + b] = own[lower];
      partial[square + a * width + b] = pairs[a * width + b] + squares[lower];
    }
  }
}

/* Two levels make four scores or eight, and a width that the compiler knows needs no loops. */
static void products_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_products_job *job = data;
  if (job->width == 8) {
    add_products(job, begin, end, thread, 8);
  } else if (job->width == 4) {
    add_products(job, begin, end, thread, 4);
  } else {
    add_products(job, begin, end, thread, job->width);
  }
}

/* At least `width`, so that the partial sums take no more room than the scores. */
sb_len sb_products_grain(const sb_products_job *job) {
  const sb_len grain = sb_graph_grain(job->graph, job->overlap != NULL ? 1 : job->hops);
  return grain > job->width ? grain : job->width;
}

void sb_products(const sb_runner *runner, const sb_products_job *job, double *out) {
  const sb_len width = job->width;
  const sb_len nodes = job->graph->shape.rows;
  const sb_len grain = sb_products_grain(job);
  double *const pairs = out + width * width;
  sb_for(runner, nodes, grain, products_task, job);
  sb_reduce(job->partial, sb_chunks(nodes, grain), 2 * width * width, out);
  for (sb_len a = 0; a < width; a++) {
    for (sb_len b = 0; b <= a; b++) {
      const double total = out[a * width + b] + (pairs[a * width + b] + pairs[b * width + a]) / 2;
      pairs[a * width + b] = total;
      pairs[b * width + a] = total;
    }
  }
}
