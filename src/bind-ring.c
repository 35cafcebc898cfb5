/* The entry point for sums over rings. */
#include "bind.h"
#include "ring.h"

#include <limits.h>

enum { MOST_RINGS = 1000, MOST_VALUES = 1000 };

static sb_map arg_map(const sb_runner *runner, SEXP x, R_xlen_t nodes) {
  sb_map map = {.strips = arg_rows(runner, x, "map", 0, INT_MAX)};
  if (map.strips.start[map.strips.rows] != nodes) {
    arg_fail("map", "have every node in a strip");
  }
  map.strip = arg_ints(runner, arg_field(x, "strip"), "strip", nodes, 0, (int)map.strips.rows - 1);
  map.point = arg_finite(runner, arg_field(x, "point"), "point", SB_AXES * nodes);
  return map;
}

/* `space` is a graph, or a map if it has a `point`. */
SEXP call_ring_sums(SEXP space, SEXP units, SEXP home, SEXP edge, SEXP value, SEXP threads) {
  const sb_runner runner = arg_runner(threads);
  sb_ring_job job = {.home = arg_ints(&runner, home, "home", ANY_LENGTH, 0, INT_MAX)};
  job.nodes = XLENGTH(home);
  sb_graph ties;
  sb_map map;
  if (Rf_isNull(arg_field(space, "point"))) {
    ties = arg_graph(&runner, space, "graph");
    job.ties = &ties;
    if (ties.shape.rows != job.nodes) {
      arg_fail("home", "have a value for every node");
    }
  } else {
    map = arg_map(&runner, space, job.nodes);
    job.map = &map;
  }
  arg_rows(&runner, units, "units", 1, INT_MAX);
  const sb_graph members = arg_neighbours(&runner, units, "units", job.nodes);
  job.units = &members;
  job.edge = arg_doubles(&runner, edge, "edge", ANY_LENGTH, 0, DBL_MAX);
  job.rings = arg_columns(edge, "edge", 1, MOST_RINGS);
  job.value = arg_finite(&runner, value, "value", ANY_LENGTH);
  job.width = arg_columns(value, "value", job.nodes, MOST_VALUES);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, job.width * job.rings, (int)members.shape.rows));
  job.out = REAL(out);
  job.scratch = scratch_ints(runner.threads * sb_ring_scratch(job.nodes));
  sb_ring_sums(&runner, &job);
  UNPROTECT(1);
  return out;
}
