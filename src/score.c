#include "score.h"

#include <math.h>

sb_len sb_scores_width(int cells) { return 6 * (sb_len)cells + 1; }

/* By the envelope theorem the cut-off may be held still. */
static double drift(const sb_tilt *tilt, const sb_tilt *nudged, sb_side side, const sb_cut *cut) {
  const sb_tilt change = {nudged->heavy - tilt->heavy, nudged->light - tilt->light, 0};
  const double value = sb_tilt_apply(&change, side, cut->above, cut->below);
  return isfinite(value) ? value : 0;
}

static int score_cell(const sb_scores_job *job, sb_len i, int cell, const sb_tilt *tilt,
                      const sb_tilt *nudged, double *score, double *sums) {
  const sb_len width = 2 * (sb_len)job->cells;
  const sb_len j = cell * job->nodes + i;
  sb_cut cuts[2];
  const int thin = sb_outcomes_cuts(job->outcomes, j, tilt, cuts);
  sb_cut own[2] = {cuts[0], cuts[1]};
  if (job->has_own && job->weight[j] > 0) {
    sb_outcomes_cuts(job->outcomes, job->cells * job->nodes + i, tilt, own);
  }
  for (int s = 0; s < 2; s++) {
    const sb_side side = (sb_side)s;
    const int column = s * job->cells + cell;
    double value = sb_bound_at(tilt, side, &cuts[s]);
    sums[width + column] += value;
    sums[2 * width + column] += drift(tilt, nudged, side, &cuts[s]);
    if (job->weight[j] > 0) {
      value += job->weight[j] * sb_bound_residual(tilt, side, &own[s], job->y[i]);
    }
    score[column] = value;
    sums[column] += value;
  }
  return thin;
}

/* Is any of the node's tails too thin to learn? */
static int score_node(const sb_scores_job *job, sb_len i, double *score, double *sums) {
  int thin = 0;
  for (int column = 0; column < job->b_columns; column++) {
    const sb_len b = column * job->nodes + i;
    const sb_tilt tilt = sb_tilt_from(job->b_lower[b], job->b_upper[b]);
    const sb_tilt nudged = sb_tilt_from(job->nudged_lower[b], job->nudged_upper[b]);
    for (int cell = column; cell < job->cells; cell += job->b_columns) {
      thin |= score_cell(job, i, cell, &tilt, &nudged, score, sums);
    }
  }
  return thin;
}

static void scores_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_scores_job *job = data;
  const sb_len width = sb_scores_width(job->cells);
  double sums[6 * SB_MOST_CELLS + 1] = {0}; /* on the stack, so threads share no cache line */
  (void)thread;
  for (sb_len r = begin; r < end; r++) {
    sums[width - 1] += score_node(job, job->row[r], job->score + r * 2 * job->cells, sums);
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
