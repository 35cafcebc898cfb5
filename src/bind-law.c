/* Entry points for the exposure's law and the limits that follow from it. */
#include "bind.h"
#include "law.h"
#include "radius.h"
#include "ratio.h"

#include <limits.h>
#include <math.h>

SEXP call_laws(SEXP p, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_ragged rows = arg_ragged(&runner, p, "p", 0, MOST_NEIGHBOURS + 1, 0, 1);
  const R_xlen_t n = rows.shape.rows;
  if (rows.shape.start[n] + n > INT_MAX) {
    arg_fail("p", "have fewer than 2^31 entries");
  }
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"start", "value", ""}));
  int *const start = result_ints(out, 0, n + 1);
  for (R_xlen_t i = 0; i <= n; i++) {
    start[i] = rows.shape.start[i] + (int)i;
  }
  double *const log_f = result_doubles(out, 1, start[n]);
  sb_laws(&runner, &rows, log_f,
          scratch_doubles(runner.threads * sb_law_scratch(rows.shape.longest)));
  UNPROTECT(1);
  return out;
}

SEXP call_law_tails(SEXP laws, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_ragged rows = arg_laws(&runner, laws);
  const R_xlen_t length = rows.shape.start[rows.shape.rows];
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"at_most", "at_least", ""}));
  double *const at_most = result_doubles(out, 0, length);
  sb_law_tails(&runner, &rows, at_most, result_doubles(out, 1, length));
  UNPROTECT(1);
  return out;
}

SEXP call_level_probabilities(SEXP counts, SEXP levels, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_counts laws = arg_counts(&runner, counts);
  const sb_levels map = arg_levels(&runner, levels, laws.items);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, (int)laws.items, map.count));
  sb_level_log_probabilities(&runner, &laws, &map, REAL(out),
                             scratch_doubles(runner.threads * sb_counts_scratch(&laws)));
  UNPROTECT(1);
  return out;
}

SEXP call_kernel_weights(SEXP exposure, SEXP z, SEXP kernel) {
  const double *value = arg_finite(&SERIAL, exposure, "exposure", ANY_LENGTH);
  const double target = *arg_finite(&SERIAL, z, "z", 1);
  const sb_kernel smoother = arg_kernel(kernel);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, XLENGTH(exposure)));
  sb_kernel_weights(&smoother, value, XLENGTH(exposure), target, REAL(out));
  UNPROTECT(1);
  return out;
}

static SEXP new_ratios(R_xlen_t rows, R_xlen_t columns, sb_ratios *ratios) {
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"lower", "upper", ""}));
  ratios->lower = result_matrix(out, 0, rows, columns);
  ratios->upper = result_matrix(out, 1, rows, columns);
  UNPROTECT(1);
  return out;
}

SEXP call_ratio_threshold(SEXP counts, SEXP z, SEXP cutoff, SEXP eps, SEXP trim, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_counts laws = arg_counts(&runner, counts);
  sb_threshold_job job = {.counts = &laws};
  job.levels = arg_columns(z, "z", 1, 2);
  job.z = arg_ints(&runner, z, "z", job.levels, 0, 1);
  job.cutoff = arg_double(cutoff, "cutoff", 0, 1);
  job.eps = arg_double(eps, "eps", 0, 1);
  job.trim = arg_int(trim, "trim", 0, 1);
  SEXP out = PROTECT(new_ratios(laws.items, job.levels, &job.out));
  sb_ratio_threshold(&runner, &job);
  UNPROTECT(1);
  return out;
}

SEXP call_ratio_weights(SEXP counts, SEXP z, SEXP delta, SEXP kernel, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_counts laws = arg_counts(&runner, counts);
  const R_xlen_t n = laws.items;
  double *const scratch = scratch_doubles(runner.threads * sb_counts_scratch(&laws));
  const double *share = arg_doubles(&runner, z, "z", ANY_LENGTH, 0, 1);
  const double *slack = arg_doubles(&runner, delta, "delta", n, 0, 1);
  const sb_kernel smoother = Rf_isNull(kernel) ? (sb_kernel){SB_BOX, 1} : arg_kernel(kernel);
  sb_ratios ratios;
  SEXP out = PROTECT(new_ratios(n, XLENGTH(z), &ratios));
  for (R_xlen_t j = 0; j < XLENGTH(z); j++) {
    const sb_ratios column = {ratios.lower + j * n, ratios.upper + j * n};
    sb_ratio_weights(&runner, &laws, share[j], slack, Rf_isNull(kernel) ? NULL : &smoother, &column,
                     scratch);
  }
  UNPROTECT(1);
  return out;
}

SEXP call_ratio_odds(SEXP probability, SEXP gamma) {
  const double *p = arg_doubles(&SERIAL, probability, "probability", ANY_LENGTH, 0, 1);
  const double factor = arg_double(gamma, "gamma", 1, DBL_MAX);
  const R_xlen_t rows = Rf_nrows(probability);
  sb_ratios ratios;
  SEXP out = PROTECT(new_ratios(rows, XLENGTH(probability) / rows, &ratios));
  sb_ratio_odds(p, XLENGTH(probability), factor, &ratios);
  UNPROTECT(1);
  return out;
}

SEXP call_radius(SEXP p, SEXP inner_size, SEXP inner, SEXP wide, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_ragged rows = arg_ragged(&runner, p, "p", 0, MOST_IN_BALL, 0, 1);
  const R_xlen_t n = rows.shape.rows;
  const sb_levels inner_levels = arg_levels(&runner, inner, n);
  const sb_levels wide_levels = arg_levels(&runner, wide, n);
  sb_radius_job job = {.p = &rows, .inner = &inner_levels, .wide = &wide_levels};
  job.inner_size = arg_ints(&runner, inner_size, "inner_size", n, 0, MOST_NEIGHBOURS);
  for (R_xlen_t i = 0; i < n; i++) {
    if (job.inner_size[i] > sb_row_length(&rows.shape, i)) {
      arg_fail("inner_size", "not exceed the size of the wider neighbourhood");
    }
  }
  if (inner_levels.count != wide_levels.count) {
    arg_fail("wide", "have as many levels as `inner`");
  }
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"inner", "wide", "both", ""}));
  job.near_probability = result_matrix(out, 0, n, inner_levels.count);
  job.wide_probability = result_matrix(out, 1, n, inner_levels.count);
  job.both_probability = result_matrix(out, 2, n, inner_levels.count);
  job.scratch = scratch_doubles(runner.threads * sb_radius_scratch(rows.shape.longest));
  sb_radius(&runner, &job);
  UNPROTECT(1);
  return out;
}
