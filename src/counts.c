#include "counts.h"

#include "logsum.h"

/* Below this a probability is not a normal double. */
static const double SMALLEST_LOG = -700;

/* One group's total, and one member's odds of being treated. */
typedef struct {
  const double *log_f;
  const double *step;
  int size;
  double odds;
} group;

static group group_of(const sb_counts *counts, sb_len i) {
  const sb_len row = sb_counts_row(counts, i);
  const int first = counts->table.shape.start[row];
  return (group){counts->table.value + first, counts->step + first,
                 sb_row_length(&counts->table.shape, row) - 1,
                 counts->own[i] / (1 - counts->own[i])};
}

/* The member's chance of being treated at the next total up, and of being untreated at
 * the next one down. Each damps its errors only while that chance is the smaller one. */
static double treated_above(const group *g, int k, double treated) {
  return g->step[k] > 0 ? (1 - treated) * (g->odds / g->step[k]) : 0;
}

static double untreated_at(const group *g, int k, double untreated) {
  return (1 - untreated) * (g->step[k] / g->odds);
}

static int counts_upward(const group *g, int k) {
  return k == 0 || !(g->log_f[k - 1] > -INFINITY) || g->step[k - 1] >= g->odds;
}

static double within_unit(double x) { return x > 0 ? fmin(x, 1) : 0; }

/* log P(total = k, member treated) or, if not `treated`, log P(total = k, member untreated). */
static double log_joint(const group *g, int k, int treated) {
  if (!(g->log_f[k] > -INFINITY)) {
    return -INFINITY;
  }
  const int upward = counts_upward(g, k);
  double chance = 0;
  for (int j = 0; upward && j < k; j++) {
    chance = treated_above(g, j, chance);
  }
  for (int j = g->size - 1; !upward && j >= k; j--) {
    chance = untreated_at(g, j, chance);
  }
  chance = within_unit(chance);
  return g->log_f[k] + (upward == treated ? log(chance) : log1p(-chance));
}

const double *sb_counts_law(const sb_counts *counts, sb_len i, double *scratch) {
  const double *log_f = sb_row(&counts->table, sb_counts_row(counts, i));
  if (counts->own == NULL || counts->own[i] == 0 || counts->own[i] == 1) {
    return log_f + (counts->own != NULL && counts->own[i] == 1);
  }
  const group g = group_of(counts, i);
  const double log_treated = log(counts->own[i]);
  const double log_untreated = log1p(-counts->own[i]);
  int k = 0;
  for (double treated = 0; k < g.size && (!(log_f[k] > -INFINITY) || counts_upward(&g, k)); k++) {
    scratch[k] = log_f[k] + log1p(-within_unit(treated)) - log_untreated;
    treated = treated_above(&g, k, treated);
  }
  double untreated = 0;
  for (int j = g.size - 1; j >= k; j--) {
    scratch[j] = log_f[j + 1] + log1p(-within_unit(untreated)) - log_treated;
    untreated = untreated_at(&g, j, untreated);
  }
  return scratch;
}

static double log_sum(double a, double b) {
  sb_logsum sum = sb_logsum_empty();
  sb_logsum_add(&sum, a);
  sb_logsum_add(&sum, b);
  return fmin(sb_logsum_value(&sum), 0);
}

/* log P(K >= k) if `upper`, else log P(K <= k). */
static double tail(const sb_counts *counts, sb_len i, int k, int upper) {
  const int first = counts->table.shape.start[sb_counts_row(counts, i)];
  const double *tails = (upper ? counts->at_least : counts->at_most) + first;
  if (counts->own == NULL || counts->own[i] == 0 || counts->own[i] == 1) {
    return tails[k + (counts->own != NULL && counts->own[i] == 1)];
  }
  const group g = group_of(counts, i);
  return upper ? log_sum(tails[k + 1], log_joint(&g, k, 0))
               : log_sum(tails[k], log_joint(&g, k + 1, 1));
}

double sb_counts_between(const sb_counts *counts, sb_len i, int from, int to, double *scratch) {
  const int n = sb_counts_size(counts, i);
  from = from > 0 ? from : 0;
  to = to < n ? to : n;
  if (from > to) {
    return -INFINITY;
  }
  if (from == 0 || to == n) {
    return to - from == n ? 0 : tail(counts, i, from == 0 ? to : from, from != 0);
  }
  const double *log_f = sb_counts_law(counts, i, scratch);
  sb_logsum sum = sb_logsum_empty();
  for (int k = from; k <= to; k++) {
    sb_logsum_add(&sum, log_f[k]);
  }
  return fmin(sb_logsum_value(&sum), 0);
}

sb_len sb_expect_scratch(const sb_counts *counts) {
  return counts->table.shape.longest + (sb_len)SB_PADDING;
}

static void expect_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_expect_job *job = data;
  const sb_len entries = job->shape.start[job->shape.rows];
  double *const f = job->scratch + thread * sb_expect_scratch(job->counts);
  for (sb_len i = begin; i < end; i++) {
    const int n = sb_counts_size(job->counts, i);
    const double *log_f = sb_counts_law(job->counts, i, f);
    for (int k = 0; k <= n; k++) {
      f[k] = log_f[k] > SMALLEST_LOG ? exp(log_f[k]) : 0;
    }
    for (int column = 0; column < job->columns; column++) {
      const double *value = job->value + column * entries + job->shape.start[job->key[i]];
      double sum = 0;
      for (int k = 0; k <= n; k++) {
        sum += f[k] * value[k];
      }
      job->out[column * job->counts->items + i] = sum;
    }
  }
}

void sb_expect(const sb_runner *runner, const sb_expect_job *job) {
  const double worst = (40.0 + job->columns) * job->counts->table.shape.longest;
  sb_for(runner, job->counts->items, sb_grain(worst), expect_task, job);
}
