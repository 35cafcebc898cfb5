#include "radius.h"

#include "law.h"
#include "logsum.h"

/* Far counts e^40 times less likely than the rarest level cannot move a ratio
 * by 1e-11, and leaving them out makes the work linear in the ball's size. */
static const double MARGIN = 40;

/* Beyond this size the depth is capped, so that one node never blocks an
 * interrupt. That can only lower P(Z* = z), and only where it is below 1e-69. */
enum { LONGEST_UNCAPPED = 100000 };
static const double CAPPED_DEPTH = 200;

sb_len sb_radius_scratch(int longest) {
  return 3 * ((sb_len)longest + 1) + sb_law_scratch(longest);
}

static double probability(const sb_levels *levels, sb_len i, int level, const sb_law *law, int n) {
  return sb_level_log_probability(levels, i, level, law->log_f, law->lo, law->hi, n);
}

/* A run of a log-concave law is log-concave, so it convolves like any other. */
static double both(const sb_radius_job *job, sb_len i, int level, const sb_law *inner,
                   const sb_law *far, double *out, double *scratch) {
  const sb_levels *levels = job->inner;
  sb_logsum sum = sb_logsum_empty();
  const int *start = levels->runs.start + levels->row[i];
  for (int run = start[0]; run < start[1]; run++) {
    sb_law piece = *inner;
    piece.lo = levels->from[run] > piece.lo ? levels->from[run] : piece.lo;
    piece.hi = levels->to[run] < piece.hi ? levels->to[run] : piece.hi;
    if (levels->level[run] == level && piece.lo <= piece.hi) {
      const sb_law total = sb_law_convolve(&piece, far, MARGIN, out, scratch);
      const int n = sb_row_length(&job->p->shape, i);
      sb_logsum_add(&sum, probability(job->wide, i, level, &total, n));
    }
  }
  return sb_logsum_value(&sum);
}

static void one_node(const sb_radius_job *job, sb_len i, double *memory) {
  const sb_len rows = job->p->shape.rows;
  const sb_len stride = (sb_len)job->p->shape.longest + 1;
  const int n = sb_row_length(&job->p->shape, i);
  const int n_inner = job->inner_size[i];
  const double *p = sb_row(job->p, i);
  double *const out = memory + 2 * stride;
  double *const scratch = memory + 3 * stride;

  const sb_law inner = sb_law_build(p, n_inner, INFINITY, memory, scratch);
  double depth = MARGIN;
  for (int level = 0; level < job->inner->count; level++) {
    const double log_p = probability(job->inner, i, level, &inner, n_inner);
    job->near_probability[level * rows + i] = log_p;
    depth = log_p > -INFINITY ? fmax(depth, MARGIN - log_p) : depth;
  }
  depth = n > LONGEST_UNCAPPED ? fmin(depth, CAPPED_DEPTH) : depth;

  const sb_law far = sb_law_build(p + n_inner, n - n_inner, depth, memory + stride, scratch);
  const sb_law total = sb_law_convolve(&inner, &far, depth, out, scratch);
  for (int level = 0; level < job->inner->count; level++) {
    job->wide_probability[level * rows + i] = probability(job->wide, i, level, &total, n);
  }
  for (int level = 0; level < job->inner->count; level++) {
    job->both_probability[level * rows + i] =
        job->inner->z != NULL ? -INFINITY : both(job, i, level, &inner, &far, out, scratch);
  }
}

static void radius_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_radius_job *job = data;
  for (sb_len i = begin; i < end; i++) {
    one_node(job, i, job->scratch + thread * sb_radius_scratch(job->p->shape.longest));
  }
}

void sb_radius(const sb_runner *runner, const sb_radius_job *job) {
  const sb_rows *shape = &job->p->shape;
  sb_for(runner, shape->rows, sb_grain(sb_law_cost(shape->longest)), radius_task, job);
}
