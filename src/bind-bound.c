/* Entry points for bounds and scores. */
#include "bind.h"
#include "forest.h"
#include "score.h"
#include "weight.h"

#include <limits.h>
#include <math.h>

static const double *arg_b_lower(const sb_runner *runner, SEXP x, R_xlen_t length) {
  return arg_doubles(runner, x, "b_lower", length, 0, 1);
}

static const double *arg_b_upper(const sb_runner *runner, SEXP x, R_xlen_t length) {
  return arg_doubles(runner, x, "b_upper", length, 1, INFINITY);
}

static const double *arg_ascending(SEXP y) {
  const double *value = arg_finite(&SERIAL, y, "y", ANY_LENGTH);
  for (R_xlen_t i = 1; i < XLENGTH(y); i++) {
    if (value[i] < value[i - 1]) {
      arg_fail("y", "be in ascending order");
    }
  }
  return value;
}

SEXP call_sharp_bounds(SEXP y, SEXP weight, SEXP b_lower, SEXP b_upper) {
  const double *value = arg_ascending(y);
  const R_xlen_t n = XLENGTH(y);
  const double *mass = arg_doubles(&SERIAL, weight, "weights", n, 0, 1);
  const double *lower = arg_b_lower(&SERIAL, b_lower, ANY_LENGTH);
  const R_xlen_t pairs = XLENGTH(b_lower);
  const double *upper = arg_b_upper(&SERIAL, b_upper, pairs);
  const sb_sample sample = sb_sample_prepare(value, mass, n, scratch_doubles(4 * n));
  SEXP out =
      PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"lower", "upper", "q_lower", "q_upper", ""}));
  for (int side = SB_LOWER; side <= SB_UPPER; side++) {
    double *const bound = result_doubles(out, side, pairs);
    double *const q = result_doubles(out, 2 + side, pairs);
    for (R_xlen_t j = 0; j < pairs; j++) {
      const sb_tilt tilt = sb_tilt_from(lower[j], upper[j]);
      const sb_cut cut = sb_sample_cut(&sample, &tilt, (sb_side)side);
      bound[j] = sb_bound_at(&tilt, (sb_side)side, &cut);
      q[j] = cut.q;
      if (j % (1 << 18) == 0) {
        R_CheckUserInterrupt();
      }
    }
  }
  UNPROTECT(1);
  return out;
}

typedef struct {
  const double *q;
  const double *above;
  const double *below;
  const double *b_lower;
  const double *b_upper;
} nuisances;

static nuisances arg_nuisances(SEXP x, R_xlen_t n) {
  return (nuisances){arg_finite(&SERIAL, arg_field(x, "q"), "q", n),
                     arg_finite(&SERIAL, arg_field(x, "gamma_u"), "gamma_u", n),
                     arg_finite(&SERIAL, arg_field(x, "gamma_l"), "gamma_l", n),
                     arg_b_lower(&SERIAL, arg_field(x, "b_lower"), n),
                     arg_b_upper(&SERIAL, arg_field(x, "b_upper"), n)};
}

static sb_cut cut_of(const nuisances *x, R_xlen_t i, sb_tilt *tilt) {
  *tilt = sb_tilt_from(x->b_lower[i], x->b_upper[i]);
  return (sb_cut){x->q[i], x->above[i], x->below[i]};
}

SEXP call_pseudo_outcome(SEXP y, SEXP weight, SEXP target, SEXP own, SEXP side) {
  const double *value = arg_finite(&SERIAL, y, "y", ANY_LENGTH);
  const R_xlen_t n = XLENGTH(y);
  const double *w = arg_doubles(&SERIAL, weight, "weight", n, 0, DBL_MAX);
  const nuisances at_target = arg_nuisances(target, n);
  const nuisances at_own = arg_nuisances(own, n);
  const sb_side which = (sb_side)arg_int(side, "side", SB_LOWER, SB_UPPER);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, n));
  double *const score = REAL(out);
  for (R_xlen_t i = 0; i < n; i++) {
    sb_tilt tilt;
    sb_cut cut = cut_of(&at_target, i, &tilt);
    score[i] = sb_bound_at(&tilt, which, &cut);
    if (w[i] > 0) {
      cut = cut_of(&at_own, i, &tilt);
      score[i] += w[i] * sb_bound_residual(&tilt, which, &cut, value[i]);
    }
  }
  UNPROTECT(1);
  return out;
}

static int arg_flag(SEXP x, const char *name) {
  const int *flag = arg_flags(&SERIAL, x, name);
  if (XLENGTH(x) != 1) {
    arg_fail(name, "be TRUE or FALSE");
  }
  return *flag;
}

static sb_columns arg_cell_doubles(const sb_runner *runner, SEXP membership, const char *name,
                                   R_xlen_t nodes, double min) {
  SEXP x = arg_field(membership, name);
  const int columns = arg_columns(x, name, nodes, SB_MOST_CELLS);
  return (sb_columns){arg_doubles(runner, x, name, ANY_LENGTH, min, DBL_MAX), columns};
}

SEXP call_weights(SEXP membership, SEXP split, SEXP floors, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  SEXP treated = arg_field(split, "t");
  sb_weight_job job = {.treated = arg_ints(&runner, treated, "t", ANY_LENGTH, 0, 1)};
  job.nodes = XLENGTH(treated);
  job.propensity =
      arg_doubles(&runner, arg_field(split, "propensity"), "propensity", job.nodes, 0, 1);
  job.recording = arg_weights(&runner, arg_field(split, "recording"), "recording", job.nodes);
  job.sampling = arg_weights(&runner, arg_field(split, "sampling"), "sampling", job.nodes);
  SEXP in_level = arg_field(membership, "in_level");
  job.in_level.columns = arg_columns(in_level, "in_level", job.nodes, SB_MOST_CELLS);
  job.in_level.value = arg_flags(&runner, in_level, "in_level");
  job.probability = arg_cell_doubles(&runner, membership, "probability", job.nodes, 0);
  if (!Rf_isNull(arg_field(membership, "kernel"))) {
    job.kernel = arg_cell_doubles(&runner, membership, "kernel", job.nodes, -DBL_MAX);
  }
  job.cells = arg_columns(arg_field(floors, "cell"), "floor", 1, SB_MOST_CELLS);
  job.floor = arg_doubles(&runner, arg_field(floors, "cell"), "floor", job.cells, DBL_MIN, 1);
  job.arm_floor = arg_double(arg_field(floors, "arm"), "arm", 0, 1);
  job.level_floor = arg_double(arg_field(floors, "level"), "level", 0, DBL_MAX);
  job.bounded = arg_flag(arg_field(floors, "bounded"), "bounded");
  SEXP support = arg_field(membership, "support");
  if (!Rf_isNull(support)) {
    job.known_support = arg_doubles(&runner, support, "support", job.nodes * job.cells, 0, 1);
  }

  SEXP out =
      PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"weight", "support", "members", "total", ""}));
  job.weight = result_matrix(out, 0, job.nodes, job.cells);
  job.support = result_matrix(out, 1, job.nodes, job.cells);
  job.members = LOGICAL(SET_VECTOR_ELT(out, 2, Rf_allocMatrix(LGLSXP, (int)job.nodes, job.cells)));
  job.partial = scratch_doubles(sb_chunks(job.nodes, SB_WEIGHT_GRAIN) * SB_WEIGHT_SUMS * job.cells);
  sb_weights(&runner, &job, result_matrix(out, 3, SB_WEIGHT_SUMS, job.cells));
  UNPROTECT(1);
  return out;
}

static sb_outcomes arg_outcomes(const sb_runner *runner, SEXP x, R_xlen_t length) {
  const double *range = arg_finite(runner, arg_field(x, "range"), "range", 2);
  sb_outcomes outcomes = {.range = {range[0], range[1]}};
  outcomes.mean = arg_finite(runner, arg_field(x, "mean"), "mean", length);
  if (Rf_isNull(arg_field(x, "scale"))) {
    return outcomes;
  }
  outcomes.scale = arg_doubles(runner, arg_field(x, "scale"), "scale", length, 0, DBL_MAX);
  outcomes.pools =
      arg_ragged(runner, arg_field(x, "pools"), "pools", 1, INT_MAX, -DBL_MAX, DBL_MAX);
  outcomes.mirrored = !Rf_isNull(arg_field(x, "revised"));
  const sb_rows *shape = &outcomes.pools.shape;
  outcomes.pool = arg_ints(runner, arg_field(x, "pool"), "pool", length, 0, (int)shape->rows - 1);
  outcomes.prefix = arg_finite(runner, arg_field(x, "prefix"), "prefix", shape->start[shape->rows]);
  return outcomes;
}

static sb_pairs arg_pairs(const sb_runner *runner, SEXP x, const sb_scores_job *job) {
  const char *const names[] = {"y", "time"};
  sb_pairs pairs = {.scored = arg_flag(arg_field(x, "is_time"), "is_time") ? SB_TIME : SB_EVENTS};
  pairs.pools = arg_rows(runner, arg_field(x, "pools"), "pools", 1, INT_MAX);
  const R_xlen_t pooled = pairs.pools.start[pairs.pools.rows];
  for (int m = SB_EVENTS; m <= SB_TIME; m++) {
    SEXP measure = arg_field(x, names[m]);
    SEXP centre = arg_field(measure, "centre");
    if (arg_columns(centre, "centre", job->nodes, INT_MAX) < job->cells + job->at_observed) {
      arg_fail("centre", "have a column for each cell");
    }
    pairs.centre[m] = arg_finite(runner, centre, "centre", ANY_LENGTH);
    pairs.y[m] = arg_finite(runner, arg_field(measure, "y"), "y", job->nodes);
    pairs.residual[m] = arg_finite(runner, arg_field(measure, "residual"), "residual", pooled);
  }
  pairs.prefix = arg_finite(runner, arg_field(x, "prefix"), "prefix", pooled + 1);
  pairs.rate = arg_finite(runner, arg_field(x, "rate"), "rate", pairs.pools.rows);
  pairs.pool = arg_ints(runner, arg_field(x, "pool"), "pool", job->nodes * job->cells, 0,
                        (int)(pairs.pools.rows / 2) - 1);
  return pairs;
}

static void arg_limits(const sb_runner *runner, SEXP target, sb_scores_job *job) {
  SEXP b = arg_field(target, "limits");
  SEXP perturbed = arg_field(target, "perturbed_limits");
  if (Rf_isNull(b)) {
    return;
  }
  job->b_columns = arg_columns(arg_field(b, "lower"), "b_lower", job->nodes, job->cells);
  const R_xlen_t length = job->nodes * job->b_columns;
  job->b_lower = arg_b_lower(runner, arg_field(b, "lower"), length);
  job->b_upper = arg_b_upper(runner, arg_field(b, "upper"), length);
  if (!Rf_isNull(perturbed)) {
    job->perturbed_lower = arg_b_lower(runner, arg_field(perturbed, "lower"), length);
    job->perturbed_upper = arg_b_upper(runner, arg_field(perturbed, "upper"), length);
  }
}

SEXP call_scores(SEXP outcomes, SEXP target, SEXP sampling, SEXP row, SEXP shift, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  SEXP y = arg_field(outcomes, "y");
  sb_scores_job job = {.y = arg_finite(&runner, y, "y", ANY_LENGTH)};
  job.nodes = XLENGTH(y);
  job.sampling = arg_weights(&runner, sampling, "sampling", job.nodes);
  SEXP weight = arg_field(target, "weight");
  job.cells = arg_columns(weight, "weight", job.nodes, SB_MOST_CELLS);
  job.weight = arg_finite(&runner, weight, "weight", ANY_LENGTH);
  job.factor = arg_weights(&runner, arg_field(outcomes, "factor"), "factor", XLENGTH(weight));
  if (arg_flag(arg_field(target, "bounded"), "bounded")) {
    SEXP support = arg_field(target, "support");
    job.support = arg_doubles(&runner, support, "support", XLENGTH(weight), 0, 1);
  }
  job.members = arg_doubles(&runner, arg_field(target, "count"), "count", job.cells, 0, DBL_MAX);
  const int columns = arg_columns(arg_field(outcomes, "mean"), "mean", job.nodes, INT_MAX);
  job.at_observed = arg_flag(arg_field(target, "at_observed"), "at_observed");
  if (columns < job.cells + job.at_observed) {
    arg_fail("mean", "have a column for each cell");
  }
  const sb_outcomes model = arg_outcomes(&runner, outcomes, job.nodes * columns);
  job.outcomes = &model;
  sb_pairs pairs;
  if (!Rf_isNull(arg_field(outcomes, "pairs"))) {
    pairs = arg_pairs(&runner, arg_field(outcomes, "pairs"), &job);
    job.pairs = &pairs;
  }
  arg_limits(&runner, target, &job);
  job.row = arg_ints(&runner, row, "row", ANY_LENGTH, 0,
                     job.nodes < INT_MAX ? (int)job.nodes - 1 : INT_MAX);
  job.rows = XLENGTH(row);
  job.width = job.cells * (job.b_lower == NULL && job.support == NULL ? 1 : 2);
  if (!Rf_isNull(shift)) {
    job.shift = arg_finite(&runner, shift, "shift", job.width);
  }

  const R_xlen_t totals = sb_scores_totals(&job);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"score", "total", ""}));
  job.score = result_matrix(out, 0, job.width, job.rows);
  job.partial = scratch_doubles(sb_chunks(job.rows, SB_SCORES_GRAIN) * totals);
  sb_scores(&runner, &job, result_doubles(out, 1, totals));
  UNPROTECT(1);
  return out;
}

SEXP call_forest_slices(SEXP y, SEXP leaves, SEXP query, SEXP trees, SEXP slices, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  sb_forest_job job = {.y = arg_ascending(y)};
  job.training = XLENGTH(y);
  job.leaves = arg_rows(&runner, leaves, "leaves", 1, INT_MAX);
  job.member =
      arg_ints(&runner, arg_field(leaves, "member"), "member", job.leaves.start[job.leaves.rows], 0,
               job.training < INT_MAX ? (int)job.training - 1 : INT_MAX);
  job.mass =
      arg_weights(&runner, arg_field(leaves, "mass"), "mass", job.leaves.start[job.leaves.rows]);
  job.trees = arg_int(trees, "trees", 1, INT_MAX);
  job.queries = arg_columns(query, "query", job.trees, INT_MAX);
  job.query = arg_ints(&runner, query, "query", ANY_LENGTH, 0, (int)job.leaves.rows - 1);
  job.slices = arg_int(slices, "slices", 1, 1000);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, job.slices, (int)job.queries));
  job.slice_mean = REAL(out);
  job.scratch = scratch_doubles(runner.threads * job.training);
  sb_forest_slices(&runner, &job);
  UNPROTECT(1);
  return out;
}
