#include "score.h"

#include <math.h>

sb_len sb_scores_width(int cells) { return 6 * (sb_len)cells + 1; }

/* By the envelope theorem the cut-off may be held still. */
static double drift(const sb_tilt *tilt, const sb_tilt *nudged, sb_side side, const sb_cut *cut) {
  const sb_tilt change = {nudged->heavy - tilt->heavy, nudged->light - tilt->light, 0};
  const double value = sb_tilt_apply(&change, side, cut->above, cut->below);
  return isfinite(value) ? value : 0;
}

static int score_cell(const sb_scores_job *job, sb_len i, int cell, double *score, double *sums) {
  const sb_len width = 2 * (sb_len)job->cells;
  const sb_len j = cell * job->nodes + i;
  const sb_len b = (cell % job->b_columns) * job->nodes + i;
  const sb_tilt tilt = sb_tilt_from(job->b_lower[b], job->b_upper[b]);
  const sb_tilt nudged = sb_tilt_from(job->nudged_lower[b], job->nudged_upper[b]);
  for (int s = 0; s < 2; s++) {
    const sb_side side = (sb_side)s;
    const int column = s * job->cells + cell;
    sb_cut cut = sb_outcomes_cut(job->outcomes, j, &tilt, side);
    double value = sb_bound_at(&tilt, side, &cut);
    sums[width + column] += value;
    sums[2 * width + column] += drift(&tilt, &nudged, side, &cut);
    if (job->weight[j] > 0) {
      if (job->has_own) {
        cut = sb_outcomes_cut(job->outcomes, job->cells * job->nodes + i, &tilt, side);
      }
      value += job->weight[j] * sb_bound_residual(&tilt, side, &cut, job->y[i]);
    }
    score[column] = value;
    sums[column] += value;
  }
  return sb_outcomes_tail_is_thin(job->outcomes, j, &tilt);
}

static void scores_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_scores_job *job = data;
  const sb_len width = sb_scores_width(job->cells);
  double sums[6 * SB_MOST_CELLS + 1] = {0}; /* on the stack, so threads share no cache line */
  (void)thread;
  for (sb_len r = begin; r < end; r++) {
    int thin = 0;
    for (int cell = 0; cell < job->cells; cell++) {
      thin |= score_cell(job, job->row[r], cell, job->score + r * 2 * job->cells, sums);
    }
    sums[width - 1] += thin;
  }
  for (sb_len c = 0; c < width; c++) {
    job->partial[begin / SB_SCORES_GRAIN * width + c] = sums[c];
  }
}

void sb_scores(const sb_runner *runner, const sb_scores_job *job, double *total) {
  sb_for(runner, job->rows, SB_SCORES_GRAIN, scores_task, job);
  sb_reduce(job->partial, sb_chunks(job->rows, SB_SCORES_GRAIN), sb_scores_width(job->cells),
            total);
}
