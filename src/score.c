#include "score.h"

#include <math.h>

sb_len sb_scores_totals(const sb_scores_job *job) { return (sb_len)SB_TOTALS * job->width + 1; }

/* The bound's change under the perturbed limits. By the envelope theorem the cut-off may be held
 * still. */
static double gradient(const sb_tilt *tilt, const sb_tilt *perturbed, sb_side side,
                       const sb_cut *cut) {
  const sb_tilt change = {perturbed->heavy - tilt->heavy, perturbed->light - tilt->light, 0};
  const double value = sb_tilt_apply(&change, side, cut->above, cut->below);
  return isfinite(value) ? value : 0;
}

/* A cell with next to nobody in it gives no estimate, so the range stands in for nobody. */
static int is_used(const sb_scores_job *job, int cell) {
  return job->members[cell] >= FEWEST_IN_TAIL;
}

static inline double factor_of(const sb_scores_job *job, sb_len i, int cell) {
  return job->factor == NULL ? 1 : job->factor[cell * job->nodes + i];
}

static inline double mass_of(const sb_scores_job *job, sb_len i, int cell) {
  return (job->sampling == NULL ? 1 : job->sampling[i]) * factor_of(job, i, cell);
}

/* Any function of a binary outcome is a line in it. So a value that stands in for one, and has its
 * mean, gets the residual on that line. */
static double residual_of(const sb_outcomes *outcomes, const sb_tilt *tilt, sb_side side,
                          const sb_cut *cut, double y) {
  const double *ends = outcomes->range;
  if (outcomes->scale != NULL || y == ends[SB_LOWER] || y == ends[SB_UPPER] ||
      ends[SB_LOWER] == ends[SB_UPPER]) {
    return sb_bound_residual(tilt, side, cut, y);
  }
  const double share = (y - ends[SB_LOWER]) / (ends[SB_UPPER] - ends[SB_LOWER]);
  return (1 - share) * sb_bound_residual(tilt, side, cut, ends[SB_LOWER]) +
         share * sb_bound_residual(tilt, side, cut, ends[SB_UPPER]);
}

static inline void add_residual(double *sums, sb_len width, double weight, double residual) {
  sums[SB_SHIFT * width] += weight * residual;
  sums[SB_NOISE * width] += weight * weight * residual * residual;
  sums[SB_WEIGHT * width] += weight;
  sums[SB_SQUARED_WEIGHT * width] += weight * weight;
  sums[SB_CROSS * width] += weight * weight * residual;
}

/* Each side's cut-off for node i in a cell, and its residual if it has any weight there. Returns
 * 1 if the range's ends stand in. */
static int cut_alone(const sb_scores_job *job, sb_len i, int cell, double members,
                     const sb_tilt *tilt, sb_cut cuts[2], double residuals[2]) {
  const sb_len j = cell * job->nodes + i;
  const int thin = sb_outcomes_cuts(job->outcomes, j, members, tilt, cuts);
  if (job->weight[j] != 0) {
    sb_cut observed[2] = {cuts[0], cuts[1]};
    if (job->at_observed) {
      sb_outcomes_cuts(job->outcomes, job->cells * job->nodes + i, members, tilt, observed);
    }
    for (int s = 0; s < 2; s++) {
      residuals[s] = residual_of(job->outcomes, tilt, (sb_side)s, &observed[s], job->y[i]);
    }
  }
  return thin;
}

/* The same for one of a pair. A flat tilt, or the range's ends, put nobody in the heavy tail. */
static int cut_paired(const sb_scores_job *job, sb_len i, int cell, const sb_tilt *tilt,
                      sb_cut cuts[2], double residuals[2]) {
  const sb_pairs *pairs = job->pairs;
  const sb_len j = cell * job->nodes + i;
  const double pooled = (double)FEWEST_IN_TAIL * sb_row_length(&pairs->pools, pairs->pool[j]);
  const double members = job->members[cell] < pooled ? job->members[cell] : pooled;
  if (sb_tilt_is_flat(tilt) || tail_is_thin(job->outcomes, j, members, tilt->mass)) {
    return cut_alone(job, i, cell, members, tilt, cuts, residuals);
  }
  const sb_len seen = job->at_observed ? job->cells * job->nodes + i : j;
  for (int s = 0; s < 2; s++) {
    const sb_place place = sb_pairs_place(pairs, j, tilt->mass, (sb_side)s);
    cuts[s] = sb_pairs_cut(pairs, &place, j, job->outcomes->mean[j]);
    if (job->weight[j] != 0) {
      const sb_cut observed = sb_pairs_cut(pairs, &place, seen, job->outcomes->mean[seen]);
      residuals[s] = sb_pairs_residual(pairs, &place, tilt, &observed, i, seen);
    }
  }
  return 0;
}

static int score_cell(const sb_scores_job *job, sb_len i, int cell, const sb_tilt *tilt,
                      const sb_tilt *perturbed, double *score, double *sums) {
  const sb_len width = job->width;
  const sb_len j = cell * job->nodes + i;
  const double weight = job->weight[j];
  const double support = job->support == NULL ? 1 : job->support[j];
  const double mass = mass_of(job, i, cell);
  sb_cut cuts[2];
  double residuals[2] = {0, 0};
  const int thin = job->pairs == NULL
                       ? cut_alone(job, i, cell, job->members[cell], tilt, cuts, residuals)
                       : cut_paired(job, i, cell, tilt, cuts, residuals);
  for (int s = 0; s < 2; s++) {
    const sb_side side = (sb_side)s;
    const int column = s * job->cells + cell;
    double value = sb_bound_at(tilt, side, &cuts[s]);
    if (support < 1) {
      value += (1 - support) * (job->outcomes->range[side] - value);
    }
    sums[SB_PLUGIN * width + column] += mass * value;
    sums[SB_SUPPORT * width + column] += mass * support;
    if (perturbed != NULL) {
      sums[SB_GRADIENT * width + column] +=
          mass * support * gradient(tilt, perturbed, side, &cuts[s]);
    }
    if (weight != 0) {
      value += weight * residuals[s];
      add_residual(sums + column, width, mass * weight, residuals[s]);
    }
    score[column] = value;
  }
  return (thin || support < 1) && is_used(job, cell);
}

/* The same without limits. The two sides then differ only where the range stands in. */
static int score_flat_node(const sb_scores_job *job, sb_len i, double *restrict score,
                           double *restrict sums) {
  const int cells = job->cells;
  const sb_len width = job->width;
  const double *means = job->outcomes->mean + i;
  int ranged = 0;
  for (int cell = 0; cell < cells; cell++) {
    const sb_len j = cell * job->nodes;
    const double weight = job->weight[j + i];
    const double support = job->support == NULL ? 1 : job->support[j + i];
    const double mass = mass_of(job, i, cell);
    const double residual = job->y[i] - means[job->at_observed ? cells * job->nodes : j];
    for (int side = 0; (sb_len)side * cells < width; side++) {
      const int column = side * cells + cell;
      const double value = means[j] + (1 - support) * (job->outcomes->range[side] - means[j]);
      sums[SB_PLUGIN * width + column] += mass * value;
      sums[SB_SUPPORT * width + column] += mass * support;
      add_residual(sums + column, width, mass * weight, residual);
      score[column] = value + weight * residual;
    }
    ranged |= support < 1 && is_used(job, cell);
  }
  return ranged;
}

/* Did the range stand in for any part of the node? */
static int score_node(const sb_scores_job *job, sb_len i, double *score, double *sums) {
  int ranged = 0;
  for (int column = 0; column < job->b_columns; column++) {
    const sb_len b = column * job->nodes + i;
    const int moves = job->perturbed_lower != NULL;
    const sb_tilt tilt = sb_tilt_from(job->b_lower[b], job->b_upper[b]);
    const sb_tilt perturbed =
        moves ? sb_tilt_from(job->perturbed_lower[b], job->perturbed_upper[b]) : tilt;
    for (int cell = column; cell < job->cells; cell += job->b_columns) {
      ranged |= score_cell(job, i, cell, &tilt, moves ? &perturbed : NULL, score, sums);
    }
  }
  return ranged;
}

static void scores_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_scores_job *job = data;
  const sb_len totals = sb_scores_totals(job);
  double sums[SB_TOTALS * 2 * SB_MOST_CELLS + 1] = {0}; /* so threads share no cache line */
  (void)thread;
  for (sb_len r = begin; r < end; r++) {
    double *const score = job->score + r * job->width;
    sums[totals - 1] += job->b_lower == NULL ? score_flat_node(job, job->row[r], score, sums)
                                             : score_node(job, job->row[r], score, sums);
  }
  for (sb_len c = 0; c < totals; c++) {
    job->partial[begin / SB_SCORES_GRAIN * totals + c] = sums[c];
  }
}

/* The scores as they would be with the shift added to the outcome model, times their factor. */
static void shift_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_scores_job *job = data;
  const int cells = job->cells;
  (void)thread;
  for (sb_len r = begin; r < end; r++) {
    double *const score = job->score + r * job->width;
    for (int cell = 0; cell < cells; cell++) {
      const sb_len j = cell * job->nodes + job->row[r];
      const double lean = (job->support == NULL ? 1 : job->support[j]) - job->weight[j];
      const double factor = factor_of(job, job->row[r], cell);
      for (int column = cell; column < job->width; column += cells) {
        score[column] = factor * (score[column] + lean * job->shift[column]);
      }
    }
  }
}

void sb_scores(const sb_runner *runner, const sb_scores_job *job, double *total) {
  const sb_len width = job->width;
  sb_for(runner, job->rows, SB_SCORES_GRAIN, scores_task, job);
  sb_reduce(job->partial, sb_chunks(job->rows, SB_SCORES_GRAIN), sb_scores_totals(job), total);
  for (sb_len c = 0; c < width; c++) {
    double *const sums = total + c;
    const double weight = sums[SB_WEIGHT * width];
    const double residual = sums[SB_SHIFT * width];
    const double mean = weight > 0 ? residual / weight : 0;
    const double shift = job->shift == NULL ? mean : job->shift[c];
    sums[SB_SCORE * width] =
        sums[SB_PLUGIN * width] + residual + shift * (sums[SB_SUPPORT * width] - weight);
    sums[SB_NOISE * width] +=
        shift * (shift * sums[SB_SQUARED_WEIGHT * width] - 2 * sums[SB_CROSS * width]);
    sums[SB_SHIFT * width] = shift;
  }
  sb_scores_job shifted = *job;
  shifted.shift = total + SB_SHIFT * width;
  sb_for(runner, job->rows, 8 * (sb_len)SB_SCORES_GRAIN, shift_task, &shifted);
}
