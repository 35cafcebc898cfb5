/* A rate's events and time under one reweighting: the one that bounds the mean of
 * events - rate * time. Its cut-off is a pair of events and time, and whoever lies beyond that
 * pair has the heavy weight on both. */
#ifndef SB_RATE_H
#define SB_RATE_H

#include "bound.h"
#include "ragged.h"

enum { SB_EVENTS, SB_TIME };

/* Distribution j is its `centre` plus one of the pairs of residuals in row pool[j] of `pools`.
 * That row is for the rate's lower end, and the one for its upper end is half the rows later.
 * Each row starts with its heavy tail. */
typedef struct {
  int scored; /* SB_EVENTS or SB_TIME */
  const double *y[2];
  const double *centre[2];
  const int *pool;
  sb_rows pools;
  const double *residual[2];
  const double *prefix; /* the sum of the scored residuals before each */
  const double *rate;   /* for each row */
} sb_pairs;

/* Where a cut-off lies among the pools. */
typedef struct {
  sb_side side; /* of what is scored */
  sb_side end;  /* of the rate, which is greatest where the time is least */
  int row;
  int at;
} sb_place;

static inline sb_place sb_pairs_place(const sb_pairs *pairs, sb_len j, double mass, sb_side side) {
  const sb_side end = (side == SB_UPPER) == (pairs->scored == SB_EVENTS) ? SB_UPPER : SB_LOWER;
  const int row = pairs->pool[j] + (end == SB_UPPER ? (int)(pairs->pools.rows / 2) : 0);
  const int beyond = sb_tail_size(mass, sb_row_length(&pairs->pools, row));
  return (sb_place){side, end, row, pairs->pools.start[row] + beyond};
}

static inline sb_cut cut_from_parts(sb_side side, double q, double tail, double rest) {
  return side == SB_UPPER ? (sb_cut){q, tail, -rest} : (sb_cut){q, rest, -tail};
}

/* The pool gives the heavy tail of distribution j, and its `mean` fixes the rest. */
static inline sb_cut sb_pairs_cut(const sb_pairs *pairs, const sb_place *place, sb_len j,
                                  double mean) {
  const int first = pairs->pools.start[place->row];
  const double residual = pairs->residual[pairs->scored][place->at];
  const double sum = pairs->prefix[place->at] - pairs->prefix[first];
  const double tail =
      (sum - (place->at - first) * residual) / sb_row_length(&pairs->pools, place->row);
  const double q = pairs->centre[pairs->scored][j] + residual;
  return cut_from_parts(place->side, q, tail, mean - q - tail);
}

/* As sb_bound_residual(), for node i as a draw from distribution j. */
static inline double sb_pairs_residual(const sb_pairs *pairs, const sb_place *place,
                                       const sb_tilt *tilt, const sb_cut *cut, sb_len i, sb_len j) {
  double gap[2];
  for (int m = SB_EVENTS; m <= SB_TIME; m++) {
    gap[m] = pairs->y[m][i] - pairs->centre[m][j] - pairs->residual[m][place->at];
  }
  const double net = gap[SB_EVENTS] - pairs->rate[place->row] * gap[SB_TIME];
  const double tail = (place->end == SB_UPPER ? net > 0 : net < 0) ? gap[pairs->scored] : 0;
  const sb_cut own = cut_from_parts(place->side, cut->q, tail, gap[pairs->scored] - tail);
  return sb_tilt_apply(tilt, place->side, own.above - cut->above, own.below - cut->below);
}

#endif
