/* Entry points for neighbourhoods and the network variance. */
#include "bind.h"
#include "centre.h"
#include "overlap.h"
#include "sums.h"
#include "variance.h"

#include <limits.h>

enum { MOST_SCORES = 2000, MOST_GROUPS = 100000000 };

/* The job points to `walked`, which is set to the graph's `paths`, or else to the graph. */
static sb_balls_job arg_balls(const sb_runner *runner, SEXP graph, SEXP centre, SEXP radius,
                              sb_graph *walked) {
  *walked = arg_graph(runner, graph, "graph");
  sb_balls_job job = {.graph = walked, .listed = walked->shape.rows};
  SEXP paths = arg_field(graph, "paths");
  if (!Rf_isNull(paths)) {
    *walked = arg_graph(runner, paths, "paths");
    if (walked->shape.rows < job.listed) {
      arg_fail("paths", "hold every node of the graph");
    }
  }
  SEXP eligible = arg_field(graph, "eligible");
  if (!Rf_isNull(eligible)) {
    job.eligible = arg_flags(runner, eligible, "eligible");
    if (XLENGTH(eligible) != job.listed) {
      arg_fail("eligible", "have a value for every node");
    }
  }
  job.radius = arg_int(radius, "radius", 0, INT_MAX);
  job.centre = arg_ints(runner, centre, "centre", ANY_LENGTH, 0, (int)job.listed - 1);
  job.centres = XLENGTH(centre);
  job.scratch = scratch_ints(runner->threads * sb_graph_scratch(walked));
  return job;
}

/* Turns sizes, held in start[1..n], into offsets. Returns 0 if they pass `most`. */
static int accumulate(int *start, R_xlen_t n, int most) {
  start[0] = 0;
  for (R_xlen_t i = 1; i <= n; i++) {
    if (start[i] > most - start[i - 1]) {
      return 0;
    }
    start[i] += start[i - 1];
  }
  return 1;
}

SEXP call_ball_sizes(SEXP graph, SEXP centre, SEXP radius, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  sb_graph walked;
  sb_balls_job job = arg_balls(&runner, graph, centre, radius, &walked);
  SEXP out = PROTECT(Rf_allocVector(INTSXP, job.centres));
  job.size = INTEGER(out);
  sb_balls(&runner, &job);
  UNPROTECT(1);
  return out;
}

SEXP call_balls(SEXP graph, SEXP centre, SEXP radius, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  sb_graph walked;
  sb_balls_job job = arg_balls(&runner, graph, centre, radius, &walked);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"start", "node", ""}));
  int *const start = result_ints(out, 0, job.centres + 1);
  job.size = start + 1;
  sb_balls(&runner, &job);
  if (!accumulate(start, job.centres, INT_MAX)) {
    arg_fail("radius", "reach fewer than 2^31 nodes in all");
  }
  job.start = start;
  job.node = result_ints(out, 1, start[job.centres]);
  sb_balls(&runner, &job);
  UNPROTECT(1);
  return out;
}

/* NULL if there are more than `most`. */
SEXP call_overlaps(SEXP graph, SEXP most, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_graph ties = arg_graph(&runner, graph, "graph");
  const int limit = arg_int(most, "most", 0, INT_MAX);
  const R_xlen_t n = ties.shape.rows;
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"start", "node", "excess", ""}));
  int *const start = result_ints(out, 0, n + 1);
  sb_overlap_job job = {.graph = &ties, .size = start + 1};
  job.scratch = scratch_ints(runner.threads * sb_graph_scratch(&ties));
  sb_overlaps(&runner, &job);
  const int fits = accumulate(start, n, limit);
  if (fits) {
    job.start = start;
    job.node = result_ints(out, 1, start[n]);
    job.excess = result_ints(out, 2, start[n]);
    sb_overlaps(&runner, &job);
  }
  UNPROTECT(1);
  return fits ? out : R_NilValue;
}

/* With a `unit` for each node, `centred` is summed over each unit, and `squares` is filled. */
SEXP call_centre(SEXP score, SEXP group, SEXP position, SEXP influence, SEXP gradient, SEXP unit,
                 SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  sb_centre_job job = {.gradient = arg_finite(&runner, gradient, "gradient", ANY_LENGTH)};
  job.width = arg_columns(gradient, "gradient", 1, MOST_SCORES);
  const int scored = arg_columns(score, "score", job.width, INT_MAX);
  job.scored = scored;
  job.score = arg_finite(&runner, score, "score", ANY_LENGTH);
  job.group = arg_ints(&runner, group, "group", scored, 0, scored - 1);
  job.position = arg_ints(&runner, position, "position", ANY_LENGTH, -1, scored - 1);
  job.nodes = XLENGTH(position);
  job.influence = arg_finite(&runner, influence, "influence", job.nodes);
  for (R_xlen_t i = 0; i < scored; i++) {
    job.groups = job.group[i] < job.groups ? job.groups : job.group[i] + 1;
  }
  SEXP out = PROTECT(Rf_mkNamed(
      VECSXP, (const char *[]){"centred", "group_mean", "with_influence", "squares", ""}));
  if (!Rf_isNull(unit)) {
    job.unit = arg_ints(&runner, unit, "unit", job.nodes, 1, MOST_GROUPS);
    for (R_xlen_t i = 0; i < job.nodes; i++) {
      job.units = job.unit[i] > job.units ? job.unit[i] : job.units;
    }
    job.squares = result_matrix(out, 3, job.width, job.width);
  }
  job.centred = result_matrix(out, 0, job.width, job.unit != NULL ? job.units : job.nodes);
  job.group_mean = result_matrix(out, 1, job.width, job.groups);
  job.with_influence = result_doubles(out, 2, job.width);
  job.scratch = scratch_doubles(sb_centre_scratch(&job));
  sb_centre(&runner, &job);
  UNPROTECT(1);
  return out;
}

SEXP call_products(SEXP graph, SEXP hops, SEXP overlap, SEXP cluster, SEXP value, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  const sb_graph ties = arg_graph(&runner, graph, "graph");
  const R_xlen_t n = ties.shape.rows;
  sb_products_job job = {.graph = &ties, .hops = arg_int(hops, "hops", 0, INT_MAX)};
  job.width = arg_columns(value, "scores", n, MOST_SCORES);
  job.value = arg_finite(&runner, value, "scores", ANY_LENGTH);
  sb_graph pairs;
  if (!Rf_isNull(overlap)) {
    pairs = arg_graph(&runner, overlap, "overlap");
    if (job.hops != 2 || pairs.shape.rows != n || !Rf_isNull(cluster)) {
      arg_fail("overlap", "belong to two hops in the same graph, without clusters");
    }
    job.overlap = &pairs;
    job.excess =
        arg_ints(&runner, arg_field(overlap, "excess"), "excess", pairs.shape.start[n], 1, INT_MAX);
  } else if (job.hops > 0) {
    job.graph_scratch = scratch_ints(runner.threads * sb_batch_scratch(&ties));
    job.sets = scratch_words(runner.threads * sb_batch_sets(&ties));
    job.subsets = scratch_doubles(runner.threads * sb_subsets_scratch(job.width));
  }
  if (!Rf_isNull(cluster)) {
    job.cluster = arg_ints(&runner, cluster, "cluster", n, 0, INT_MAX);
  }
  const R_xlen_t square = (R_xlen_t)job.width * job.width;
  job.partial = scratch_doubles(sb_chunks(n, sb_products_grain(&job)) * 2 * square);
  job.scratch = scratch_doubles(runner.threads * sb_products_scratch(job.width));
  SEXP out = PROTECT(Rf_alloc3DArray(REALSXP, job.width, job.width, 2));
  sb_products(&runner, &job, REAL(out));
  UNPROTECT(1);
  return out;
}

SEXP call_neighbour_sums(SEXP rows, SEXP x, SEXP weight, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  sb_neighbour_job job = {.x = arg_finite(&runner, x, "x", ANY_LENGTH)};
  job.nodes = Rf_nrows(x);
  job.columns = arg_columns(x, "x", job.nodes, INT_MAX);
  const sb_graph near = arg_neighbours(&runner, rows, "rows", job.nodes);
  job.rows = &near;
  if (!Rf_isNull(weight)) {
    job.weight = arg_finite(&runner, weight, "weights", near.shape.start[near.shape.rows]);
  }
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, (int)near.shape.rows, job.columns));
  job.out = REAL(out);
  sb_neighbour_sums(&runner, &job);
  UNPROTECT(1);
  return out;
}

/* match(x, unique(x)), or NULL unless every value is a whole number from 0 to the length. */
SEXP call_numbered(SEXP x) {
  if ((TYPEOF(x) != INTSXP && TYPEOF(x) != REALSXP) || XLENGTH(x) >= INT_MAX) {
    return R_NilValue;
  }
  const int n = (int)XLENGTH(x);
  const int *ints = TYPEOF(x) == INTSXP ? INTEGER(x) : NULL;
  const double *doubles = ints == NULL ? REAL(x) : NULL;
  int most = 0;
  for (int i = 0; i < n; i++) {
    const double value = ints != NULL ? ints[i] : doubles[i];
    if (!(value >= 0 && value <= n && value == (int)value)) {
      return R_NilValue;
    }
    most = value > most ? (int)value : most;
  }
  int *const number = scratch_ints((R_xlen_t)most + 1);
  SEXP out = PROTECT(Rf_allocVector(INTSXP, n));
  int *const result = INTEGER(out);
  for (int i = 0, seen = 0; i < n; i++) {
    int *const own = number + (ints != NULL ? ints[i] : (int)doubles[i]);
    *own = *own > 0 ? *own : ++seen;
    result[i] = *own;
  }
  UNPROTECT(1);
  return out;
}

/* Groups are numbered from one, as in R, so that a long vector need not be copied. */
SEXP call_group_sums(SEXP x, SEXP group, SEXP groups) {
  const int count = arg_int(groups, "groups", 1, MOST_GROUPS);
  const int *member = arg_ints(&SERIAL, group, "group", ANY_LENGTH, 1, count);
  const int width = arg_columns(x, "x", XLENGTH(group), MOST_SCORES);
  const double *value = arg_finite(&SERIAL, x, "x", ANY_LENGTH);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, width, count));
  sb_group_sums(value, width, member, XLENGTH(group), count, REAL(out));
  UNPROTECT(1);
  return out;
}
