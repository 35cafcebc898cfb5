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

/* Which of the centres from `first` on reach j and come before it. Clears j's word. */
static SB_INLINE uint64_t take_centres(uint64_t *reached, int first, int j) {
  const int before = j - first;
  uint64_t centres = before <= 0 ? 0 : reached[j];
  if (before > 0 && before < SB_BATCH) {
    centres &= ((uint64_t)1 << before) - 1;
  }
  reached[j] = 0;
  return centres;
}

enum { BYTES = SB_BATCH / 8, SUBSETS = 256 };

/* Do enough centres reach each node to repay add_by_subsets()? A sample tells. */
static int is_crowded(const uint64_t *reached, const int *found, int size) {
  int spare = 0;
  for (int k = 0; k < size; k += 32) {
    spare -= 2;
    for (uint64_t centres = reached[found[k]]; centres != 0; centres &= centres - 1) {
      spare++;
    }
  }
  return size >= 2 * SUBSETS && spare > 0;
}

/* The method of Four Russians. For each eight centres, a node is added once, to the sum for the
 * subset that reaches it. Halving those sums then gives each centre's. */
static SB_INLINE void add_by_subsets(const double *value, uint64_t *reached, const int *found,
                                     int size, int first, double *restrict sums,
                                     double *restrict partners, int width) {
  sb_clear(sums, sb_subsets_scratch(width));
  for (int k = 0; k < size; k++) {
    uint64_t centres = take_centres(reached, first, found[k]);
    const double *here = value + (sb_len)found[k] * width;
    for (sb_len byte = 0; byte < BYTES; byte++, centres /= SUBSETS) {
      sb_add_scaled(sums + (byte * SUBSETS + (sb_len)(centres % SUBSETS)) * width, here, 1, width);
    }
  }
  for (sb_len centre = SB_BATCH - 1; centre >= 0; centre--) {
    double *const without = sums + centre / 8 * SUBSETS * width;
    const sb_len half = ((sb_len)1 << centre % 8) * width;
    for (sb_len at = 0; at < half; at += width) {
      sb_add_scaled(partners + centre * width, without + half + at, 2, width);
      sb_add_scaled(without + at, without + half + at, 1, width);
    }
  }
}

/* For each of the `count` nodes i from `first` on, the sum over its partners j > i. Counted twice,
 * those pairs stand for the rest, since the total is symmetrised afterwards. */
static SB_INLINE void walk_balls(const sb_products_job *job, int first, int count, int thread,
                                 double *restrict partners, int width) {
  uint64_t *const reached = job->sets + thread * sb_batch_sets(job->graph);
  int *const found = job->graph_scratch + thread * sb_batch_scratch(job->graph);
  const int size = sb_batch_search(job->graph, first, count, job->hops, reached, found);
  if (job->cluster == NULL && is_crowded(reached, found, size)) {
    double *const sums = job->subsets + thread * sb_subsets_scratch(width);
    add_by_subsets(job->value, reached, found, size, first, sums, partners, width);
    return;
  }
  for (int k = 0; k < size; k++) {
    const int j = found[k];
    for (uint64_t centres = take_centres(reached, first, j); centres != 0; centres &= centres - 1) {
      const int centre = sb_lowest_bit(centres);
      if (job->cluster == NULL || job->cluster[first + centre] != job->cluster[j]) {
        sb_add_scaled(partners + (sb_len)centre * width, job->value + (sb_len)j * width, 2, width);
      }
    }
  }
}

sb_len sb_subsets_scratch(int width) { return (sb_len)BYTES * SUBSETS * width; }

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

sb_len sb_products_scratch(int width) {
  return (SB_BATCH + 3 * (sb_len)width) * width + SB_PADDING;
}

static SB_INLINE void add_products(const sb_products_job *job, sb_len begin, sb_len end, int thread,
                                   int width) {
  const sb_len square = (sb_len)width * width;
  double *const partners = job->scratch + thread * sb_products_scratch(width);
  double *const own = partners + (sb_len)SB_BATCH * width;
  double *const pairs = own + square;
  double *const squares = pairs + square;
  sb_clear(own, 3 * square);
  for (sb_len first = begin; first < end; first += SB_BATCH) {
    const int count = end - first < SB_BATCH ? (int)(end - first) : SB_BATCH;
    sb_clear(partners, (sb_len)SB_BATCH * width);
    if (job->overlap == NULL && job->hops > 0) {
      walk_balls(job, (int)first, count, thread, partners, width);
    }
    for (sb_len i = first; i < first + count; i++) {
      double *const partner = partners + (i - first) * width;
      if (job->overlap != NULL) {
        two_hops(job, i, partner, squares, width);
      }
      add_square(own, job->value + i * width, width);
      add_outer(pairs, job->value + i * width, partner, width);
    }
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

/* At least a batch, and at least `width` so that the partial sums take no more room than the
 * scores. */
sb_len sb_products_grain(const sb_products_job *job) {
  const sb_len grain = sb_graph_grain(job->graph, job->overlap != NULL ? 1 : job->hops);
  const sb_len least = job->width > SB_BATCH ? job->width : SB_BATCH;
  return grain > least ? grain : least;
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
