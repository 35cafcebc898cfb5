/* Entry points for the laws of designs, and for what the core model reads off a law. */
#include "bind.h"
#include "floor.h"
#include "mixture.h"
#include "reach.h"

#include <limits.h>

enum { MOST_COLUMNS = 10000 };

SEXP call_expect(SEXP counts, SEXP table, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_counts laws = arg_counts(&runner, counts);
  sb_expect_job job = {.counts = &laws, .shape = arg_rows(&runner, table, "table", 1, INT_MAX)};
  SEXP value = arg_field(table, "value");
  job.columns = arg_columns(value, "table", job.shape.start[job.shape.rows], MOST_COLUMNS);
  job.value = arg_finite(&runner, value, "table", ANY_LENGTH);
  job.key =
      arg_ints(&runner, arg_field(table, "key"), "key", laws.items, 0, (int)job.shape.rows - 1);
  for (R_xlen_t i = 0; i < laws.items; i++) {
    if (sb_row_length(&job.shape, job.key[i]) != sb_counts_size(&laws, i) + 1) {
      arg_fail("table", "have a value for every count");
    }
  }
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, (int)laws.items, job.columns));
  job.out = REAL(out);
  job.scratch = scratch_doubles(runner.threads * sb_expect_scratch(&laws));
  sb_expect(&runner, &job);
  UNPROTECT(1);
  return out;
}

SEXP call_mixtures(SEXP shape, SEXP weight, SEXP share, SEXP size, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  sb_mixture_job job = {.shape = arg_rows(&runner, shape, "pieces", 1, MOST_IN_BALL)};
  const R_xlen_t pieces = job.shape.rows;
  job.components = arg_columns(weight, "weight", pieces, MOST_COLUMNS);
  job.weight = arg_doubles(&runner, weight, "weight", ANY_LENGTH, 0, 1);
  job.share = arg_doubles(&runner, share, "share", XLENGTH(weight), 0, 1);
  job.size = arg_ints(&runner, size, "size", pieces, 0, INT_MAX);
  for (R_xlen_t i = 0; i < pieces; i++) {
    if (job.size[i] > 0 && job.size[i] < sb_row_length(&job.shape, i) - 1) {
      arg_fail("size", "be at least the number drawn");
    }
  }
  SEXP out = PROTECT(Rf_allocVector(REALSXP, job.shape.start[pieces]));
  job.out = REAL(out);
  job.scratch = scratch_doubles(runner.threads * (job.shape.longest + (R_xlen_t)SB_PADDING));
  sb_mixtures(&runner, &job);
  UNPROTECT(1);
  return out;
}

SEXP call_sum_laws(SEXP pieces, SEXP recipes, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_ragged laws = arg_ragged(&runner, pieces, "pieces", 1, MOST_IN_BALL, 0, 2);
  sb_sum_job job = {.pieces = &laws, .recipes = arg_rows(&runner, recipes, "recipes", 0, INT_MAX)};
  const R_xlen_t n = job.recipes.rows;
  job.piece = arg_ints(&runner, arg_field(recipes, "piece"), "piece", job.recipes.start[n], 0,
                       (int)laws.shape.rows - 1);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"start", "value", ""}));
  int *const start = result_ints(out, 0, n + 1);
  start[0] = 0;
  for (R_xlen_t i = 0; i < n; i++) {
    R_xlen_t end = start[i] + (R_xlen_t)1;
    for (int entry = job.recipes.start[i]; entry < job.recipes.start[i + 1]; entry++) {
      end += sb_row_length(&laws.shape, job.piece[entry]) - 1;
    }
    if (end > INT_MAX) {
      arg_fail("recipes", "give fewer than 2^31 entries");
    }
    start[i + 1] = (int)end;
  }
  job.shape = arg_rows(&runner, out, "recipes", 1, MOST_IN_BALL);
  job.out = result_doubles(out, 1, start[n]);
  sb_sum_laws(&runner, &job);
  UNPROTECT(1);
  return out;
}

static sb_reach arg_reach(const sb_runner *runner, sb_rows near, SEXP stages, sb_levels *levels) {
  sb_reach reach = {.near = near, .stages = arg_rows(runner, stages, "stages", 1, INT_MAX)};
  if (reach.stages.rows != near.rows) {
    arg_fail("stages", "have a row for each node");
  }
  const R_xlen_t count = reach.stages.start[near.rows];
  reach.stage = arg_ints(runner, arg_field(stages, "size"), "stages", count, 0, INT_MAX);
  reach.working = arg_ints(runner, arg_field(stages, "working"), "working", near.rows, 0, INT_MAX);
  for (R_xlen_t i = 0; i < near.rows; i++) {
    int inside = 0;
    for (int s = reach.stages.start[i]; s < reach.stages.start[i + 1]; s++) {
      if (reach.stage[s] < inside || reach.stage[s] > sb_row_length(&near, i)) {
        arg_fail("stages", "ascend, within each node's neighbours");
      }
      inside = reach.stage[s];
    }
  }
  *levels = arg_levels(runner, arg_field(stages, "levels"), count);
  if (levels->z != NULL) {
    arg_fail("levels", "be discrete");
  }
  reach.levels = levels;
  return reach;
}

SEXP call_reach(SEXP p, SEXP stages, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_ragged rows = arg_ragged(&runner, p, "p", 0, MOST_IN_BALL, 0, 1);
  sb_levels levels;
  sb_reach reach = arg_reach(&runner, rows.shape, stages, &levels);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"chance", "moment", ""}));
  reach.chance = result_matrix(out, 0, rows.shape.rows, levels.count);
  reach.moment = result_matrix(out, 1, rows.shape.rows, levels.count);
  sb_reach_exact(&runner, &reach, rows.value,
                 scratch_doubles(runner.threads * sb_reach_scratch(&reach)));
  UNPROTECT(1);
  return out;
}

SEXP call_reach_steady(SEXP near, SEXP stages, SEXP treated, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const int *flags = arg_ints(&runner, treated, "treated", ANY_LENGTH, 0, 1);
  const sb_graph rows = arg_neighbours(&runner, near, "near", XLENGTH(treated));
  sb_levels levels;
  const sb_reach reach = arg_reach(&runner, rows.shape, stages, &levels);
  SEXP out = PROTECT(Rf_allocVector(INTSXP, rows.shape.rows));
  sb_reach_steady(&runner, &reach, rows.node, flags, INTEGER(out));
  UNPROTECT(1);
  return out;
}

SEXP call_reach_draws(SEXP near, SEXP centre, SEXP stages, SEXP treated, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  if (TYPEOF(treated) != RAWSXP || !Rf_isMatrix(treated) || XLENGTH(treated) == 0) {
    arg_fail("draws", "be a raw matrix");
  }
  const sb_graph rows = arg_neighbours(&runner, near, "near", Rf_ncols(treated));
  sb_levels levels;
  sb_reach reach = arg_reach(&runner, rows.shape, stages, &levels);
  sb_draws_job job = {.reach = &reach, .node = rows.node, .treated = RAW(treated)};
  job.draws = Rf_nrows(treated);
  job.centre = arg_ints(&runner, centre, "centre", rows.shape.rows, 0, Rf_ncols(treated) - 1);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"chance", "moment", "working", ""}));
  const R_xlen_t cells = 2 * (R_xlen_t)levels.count;
  reach.chance = result_matrix(out, 0, rows.shape.rows, cells);
  reach.moment = result_matrix(out, 1, rows.shape.rows, cells);
  job.working = result_matrix(out, 2, rows.shape.rows, cells);
  job.scratch = scratch_ints(runner.threads * sb_draws_scratch(&job));
  sb_reach_draws(&runner, &job);
  UNPROTECT(1);
  return out;
}

SEXP call_floor_bins(SEXP probability, SEXP variance, SEXP mass) {
  const double *p = arg_doubles(&SERIAL, probability, "probability", ANY_LENGTH, 0, DBL_MAX);
  const R_xlen_t n = XLENGTH(probability);
  const double *spread = arg_doubles(&SERIAL, variance, "variance", n, 0, DBL_MAX);
  const double *weight = arg_weights(&SERIAL, mass, "mass", n);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, SB_BIN_SUMS, SB_BINS));
  sb_floor_bins(p, spread, weight, n, REAL(out));
  UNPROTECT(1);
  return out;
}

SEXP call_policy(SEXP observed, SEXP policy, SEXP mass, SEXP variance, SEXP floor, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_counts seen = arg_counts(&runner, observed);
  const sb_counts wanted = arg_counts(&runner, policy);
  for (R_xlen_t i = 0; i < seen.items; i++) {
    if (wanted.items != seen.items || sb_counts_size(&wanted, i) != sb_counts_size(&seen, i)) {
      arg_fail("policy", "describe the same nodes as `observed`");
    }
  }
  sb_policy_job job = {.observed = &seen, .policy = &wanted};
  job.mass = arg_doubles(&runner, mass, "mass", seen.items, 0, DBL_MAX);
  job.variance = arg_doubles(&runner, variance, "variance", seen.items, 0, DBL_MAX);
  job.floor = arg_double(floor, "floor", 0, 1);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"bins", "support", "share", ""}));
  double *const bins = result_matrix(out, 0, SB_BIN_SUMS, SB_BINS);
  job.support = result_doubles(out, 1, seen.items);
  job.share = result_doubles(out, 2, seen.items);
  job.partial =
      scratch_doubles(sb_chunks(seen.items, sb_policy_grain(&job)) * SB_BIN_SUMS * SB_BINS);
  job.scratch = scratch_doubles(runner.threads * sb_policy_scratch(&job));
  sb_policy(&runner, &job, bins);
  UNPROTECT(1);
  return out;
}
