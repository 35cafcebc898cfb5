#include "law.h"

#include "logsum.h"
#include "vector.h"

#include <float.h>

enum { LONGEST_DIRECT = 512, LONGEST_LEAF = 32 };
static const double DEEPEST_LINEAR = 300; /* products of two such terms are still normal */
static const double SMALLEST_DIRECT = 1e-290;
static const double NEGLIGIBLE = 1e-17;

sb_len sb_law_scratch(int n) { return 4 * (sb_len)n + 128; }

double sb_law_cost(int n) { return 16.0 * n * sqrt(n); }

/* The textbook recursion is exact as long as its smallest term is normal. */
static int direct_is_safe(const double *p, int n) {
  if (n > LONGEST_DIRECT) {
    return 0;
  }
  double smallest = 1;
  for (int j = 0; j < n; j++) {
    smallest *= p[j] < 0.5 ? p[j] : 1 - p[j];
  }
  return n <= 1 || smallest > SMALLEST_DIRECT;
}

/* Takes the neighbours two at a time, which halves the passes over the law. */
static void recurse(const double *p, int n, double *out) {
  const int odd = n % 2;
  out[0] = odd ? 1 - p[0] : 1;
  if (odd) {
    out[1] = p[0];
  }
  for (int j = odd; j < n; j += 2) {
    const double neither = (1 - p[j]) * (1 - p[j + 1]);
    const double one = p[j] * (1 - p[j + 1]) + (1 - p[j]) * p[j + 1];
    const double both = p[j] * p[j + 1];
    double below = 0;
    double two_below = 0;
    for (int k = 0; k <= j; k++) {
      const double here = out[k];
      out[k] = here * neither + below * one + two_below * both;
      two_below = below;
      below = here;
    }
    out[j + 1] = below * one + two_below * both;
    out[j + 2] = below * both;
  }
}

static sb_law in_logs(sb_law law) {
  for (int k = law.lo; k <= law.hi; k++) {
    law.log_f[k] = log(law.log_f[k]);
  }
  return law;
}

/* If the far tails may be left out, no term can underflow, and halves are convolved as plain
 * numbers. The law that is returned is not yet in logs. */
// NOLINTNEXTLINE(misc-no-recursion)
static sb_law build_shallow(const double *p, int n, double least, double *out, double *scratch) {
  sb_law law = {out, 0, n};
  if (n <= LONGEST_LEAF) {
    recurse(p, n, out);
  } else {
    const int half = n / 2;
    const sb_law a = build_shallow(p, half, least, scratch, scratch + n + 2);
    const sb_law b = build_shallow(p + half, n - half, least, scratch + half + 1, scratch + n + 2);
    law = (sb_law){out, a.lo + b.lo, a.hi + b.hi};
    sb_clear(out + law.lo, law.hi - law.lo + 1);
    for (int k = a.lo; k <= a.hi; k++) {
      sb_add_scaled(out + k + b.lo, b.log_f + b.lo, a.log_f[k], b.hi - b.lo + 1);
    }
  }
  /* The peak is at least 1 / (n + 1). */
  while (law.lo < law.hi && out[law.lo] * (n + 1) < least) {
    law.lo++;
  }
  while (law.lo < law.hi && out[law.hi] * (n + 1) < least) {
    law.hi--;
  }
  return law;
}

/* Fills step[k] = f(k + 1) / f(k) and returns the law's peak. */
static double steps(const sb_law *law, double *step) {
  double peak = law->log_f[law->hi];
  for (int k = law->lo; k < law->hi; k++) {
    step[k] = fmax(exp(law->log_f[k + 1] - law->log_f[k]), DBL_MIN);
    peak = fmax(peak, law->log_f[k]);
  }
  return peak;
}

/* The terms a(i + m) b(j - m), m = 1..room, relative to a(i) b(j). */
static double flank(const double *step_a, int i, const double *step_b, int j, int room) {
  double sum = 0;
  double term = 1;
  for (int m = 0; m < room && term > NEGLIGIBLE; m++) {
    term *= step_a[i + m] / step_b[j - m - 1];
    sum += term;
  }
  return sum;
}

static int least(int a, int b) { return a < b ? a : b; }

/* By log-concavity the terms of each sum fall away from one largest term, and
 * that term moves by one place as k grows. Summing outward from it needs
 * O(sqrt(n)) terms and never forms a number that could underflow. */
sb_law sb_law_convolve(const sb_law *a, const sb_law *b, double depth, double *out,
                       double *scratch) {
  double *const step_a = scratch;
  double *const step_b = scratch + a->hi + 1;
  const double cutoff = steps(a, step_a) + steps(b, step_b) - depth;
  sb_law sum = {out, -1, -1};
  int i = a->lo;
  int j = b->lo;
  for (;;) {
    const double largest = a->log_f[i] + b->log_f[j];
    if (largest >= cutoff) {
      const double right = flank(step_a, i, step_b, j, least(a->hi - i, j - b->lo));
      const double left = flank(step_b, j, step_a, i, least(b->hi - j, i - a->lo));
      out[i + j] = largest + log(1 + left + right);
      sum.lo = sum.lo < 0 ? i + j : sum.lo;
      sum.hi = i + j;
    } else if (sum.lo >= 0) {
      return sum;
    }
    if (i == a->hi && j == b->hi) {
      return sum;
    }
    if (j == b->hi || (i < a->hi && step_a[i] > step_b[j])) {
      i++;
    } else {
      j++;
    }
  }
}

/* Needs 0 < p < 1. Halving keeps the recursion under 32 calls deep. */
// NOLINTNEXTLINE(misc-no-recursion)
static sb_law build(const double *p, int n, double depth, double *out, double *scratch) {
  if (depth <= DEEPEST_LINEAR) {
    return in_logs(build_shallow(p, n, exp(-depth), out, scratch));
  }
  if (direct_is_safe(p, n)) {
    recurse(p, n, out);
    return in_logs((sb_law){out, 0, n});
  }
  const int half = n / 2;
  double *const rest = scratch + n + 2;
  const sb_law a = build(p, half, depth, scratch, rest);
  const sb_law b = build(p + half, n - half, depth, scratch + half + 1, rest);
  return sb_law_convolve(&a, &b, depth, out, rest);
}

sb_law sb_law_build(const double *p, int n, double depth, double *out, double *scratch) {
  int certain = 0;
  int uncertain = 0;
  for (int j = 0; j < n; j++) {
    if (p[j] == 1) {
      certain++;
    } else if (p[j] > 0) {
      scratch[uncertain++] = p[j];
    }
  }
  const sb_law law = build(scratch, uncertain, depth, out + certain, scratch + uncertain);
  return (sb_law){out, law.lo + certain, law.hi + certain};
}

typedef struct {
  const sb_ragged *p;
  double *log_f;
  double *scratch;
} laws_job;

static void laws_task(const void *data, sb_len begin, sb_len end, int thread) {
  const laws_job *job = data;
  const sb_rows *shape = &job->p->shape;
  double *const scratch = job->scratch + thread * sb_law_scratch(shape->longest);
  for (sb_len i = begin; i < end; i++) {
    const int n = sb_row_length(shape, i);
    double *const out = job->log_f + shape->start[i] + i;
    const sb_law law = sb_law_build(sb_row(job->p, i), n, INFINITY, out, scratch);
    for (int k = 0; k <= n; k++) {
      if (k < law.lo || k > law.hi) {
        out[k] = -INFINITY;
      } else if (out[k] > 0) {
        out[k] = 0;
      }
    }
  }
}

void sb_laws(const sb_runner *runner, const sb_ragged *p, double *log_f, double *scratch) {
  const laws_job job = {p, log_f, scratch};
  sb_for(runner, p->shape.rows, sb_grain(sb_law_cost(p->shape.longest)), laws_task, &job);
}

typedef struct {
  const sb_ragged *laws;
  double *at_most;
  double *at_least;
} tails_job;

static void tails_task(const void *data, sb_len begin, sb_len end, int thread) {
  const tails_job *job = data;
  const int *start = job->laws->shape.start;
  (void)thread;
  for (sb_len i = begin; i < end; i++) {
    sb_logsum below = sb_logsum_empty();
    sb_logsum above = sb_logsum_empty();
    for (int up = start[i], down = start[i + 1] - 1; down >= start[i]; up++, down--) {
      sb_logsum_add(&below, job->laws->value[up]);
      sb_logsum_add(&above, job->laws->value[down]);
      job->at_most[up] = fmin(sb_logsum_value(&below), 0);
      job->at_least[down] = fmin(sb_logsum_value(&above), 0);
    }
  }
}

void sb_law_tails(const sb_runner *runner, const sb_ragged *laws, double *at_most,
                  double *at_least) {
  const tails_job job = {laws, at_most, at_least};
  sb_for(runner, laws->shape.rows, sb_grain(50.0 * laws->shape.longest), tails_task, &job);
}
