#include "bind.h"
#include "range.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_LEVELS = 1000 };

const sb_runner SERIAL = {1, R_CheckUserInterrupt};

void arg_fail(const char *name, const char *requirement) {
  SEXP package = PROTECT(Rf_mkString("spillbounds"));
  SEXP what = PROTECT(Rf_mkString(name));
  SEXP why = PROTECT(Rf_mkString(requirement));
  SEXP call = PROTECT(Rf_lang3(Rf_install("abort_native"), what, why));
  Rf_eval(call, R_FindNamespace(package));
  UNPROTECT(4);
  Rf_error("`%s` must %s.", name, requirement);
}

static void check_vector(SEXP x, const char *name, int type, R_xlen_t length) {
  if (TYPEOF(x) != type) {
    arg_fail(name, type == REALSXP ? "be a double vector" : "be an integer vector");
  }
  if (length == ANY_LENGTH && XLENGTH(x) == 0) {
    arg_fail(name, "not be empty");
  }
  if (length != ANY_LENGTH && XLENGTH(x) != length) {
    char requirement[96];
    (void)snprintf(requirement, sizeof requirement, "have length %.0f, not %.0f", (double)length,
                   (double)XLENGTH(x));
    arg_fail(name, requirement);
  }
}

NORET static void fail_range(const char *name, double min, double max) {
  char requirement[96] = "be finite, with no NA or NaN";
  if (min != -DBL_MAX) {
    (void)snprintf(requirement, sizeof requirement, "lie between %g and %g, with no NA or NaN", min,
                   max);
  }
  arg_fail(name, requirement);
}

const double *arg_doubles(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length,
                          double min, double max) {
  check_vector(x, name, REALSXP, length);
  const double *value = REAL_RO(x);
  if (!sb_doubles_within(runner, value, XLENGTH(x), min, max)) {
    fail_range(name, min, max);
  }
  return value;
}

const double *arg_finite(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length) {
  return arg_doubles(runner, x, name, length, -DBL_MAX, DBL_MAX);
}

const int *arg_ints(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length, int min,
                    int max) {
  check_vector(x, name, INTSXP, length);
  const int *value = INTEGER_RO(x);
  if (!sb_ints_within(runner, value, XLENGTH(x), min, max)) { /* NA is INT_MIN */
    fail_range(name, min, max);
  }
  return value;
}

const int *arg_flags(const sb_runner *runner, SEXP x, const char *name) {
  if (TYPEOF(x) != LGLSXP || !sb_ints_within(runner, LOGICAL_RO(x), XLENGTH(x), 0, 1)) {
    arg_fail(name, "be TRUE or FALSE");
  }
  return LOGICAL_RO(x);
}

double arg_double(SEXP x, const char *name, double min, double max) {
  return *arg_doubles(&SERIAL, x, name, 1, min, max);
}

int arg_int(SEXP x, const char *name, int min, int max) {
  return *arg_ints(&SERIAL, x, name, 1, min, max);
}

SEXP arg_field(SEXP list, const char *field) {
  if (TYPEOF(list) != VECSXP) {
    arg_fail(field, "be an element of a named list");
  }
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); i++) {
    if (strcmp(CHAR(STRING_ELT(names, i)), field) == 0) {
      return VECTOR_ELT(list, i);
    }
  }
  return R_NilValue;
}

int arg_columns(SEXP x, const char *name, R_xlen_t rows, int most) {
  const R_xlen_t length = Rf_isVectorAtomic(x) ? XLENGTH(x) : 0;
  if (length == 0 || length % rows != 0 || length / rows > most) {
    arg_fail(name, "be a matrix whose shape fits the other arguments");
  }
  return (int)(length / rows);
}

sb_rows arg_rows(const sb_runner *runner, SEXP x, const char *name, int shortest, int longest) {
  SEXP start = arg_field(x, "start");
  sb_rows shape = {0, 0, arg_ints(runner, start, name, ANY_LENGTH, 0, INT_MAX)};
  shape.rows = XLENGTH(start) - 1;
  if (shape.rows < 1 || shape.rows >= INT_MAX || shape.start[0] != 0) {
    arg_fail(name, "have at least one row, starting at 0");
  }
  for (R_xlen_t i = 0; i < shape.rows; i++) {
    const int length = sb_row_length(&shape, i);
    if (length < shortest || length > longest) {
      char requirement[96];
      (void)snprintf(requirement, sizeof requirement, "have between %d and %d entries in each row",
                     shortest, longest);
      arg_fail(name, requirement);
    }
    shape.longest = length > shape.longest ? length : shape.longest;
  }
  return shape;
}

sb_ragged arg_ragged(const sb_runner *runner, SEXP x, const char *name, int shortest, int longest,
                     double min, double max) {
  const sb_rows shape = arg_rows(runner, x, name, shortest, longest);
  return (sb_ragged){
      shape, arg_doubles(runner, arg_field(x, "value"), name, shape.start[shape.rows], min, max)};
}

sb_ragged arg_laws(const sb_runner *runner, SEXP x) {
  return arg_ragged(runner, x, "laws", 1, INT_MAX, -INFINITY, 0);
}

sb_counts arg_counts(const sb_runner *runner, SEXP x) {
  sb_counts counts = {.table = arg_laws(runner, x)};
  const sb_rows *shape = &counts.table.shape;
  const R_xlen_t length = shape->start[shape->rows];
  counts.at_most = arg_doubles(runner, arg_field(x, "at_most"), "at_most", length, -INFINITY, 0);
  counts.at_least = arg_doubles(runner, arg_field(x, "at_least"), "at_least", length, -INFINITY, 0);
  counts.items = shape->rows;
  SEXP row = arg_field(x, "row");
  if (!Rf_isNull(row)) {
    counts.row = arg_ints(runner, row, "row", ANY_LENGTH, 0, (int)shape->rows - 1);
    counts.items = XLENGTH(row);
  }
  if (!Rf_isNull(arg_field(x, "own"))) {
    /* A law must hold a coin for one to be taken out. */
    (void)arg_rows(runner, x, "laws", 2, INT_MAX);
    counts.own = arg_doubles(runner, arg_field(x, "own"), "own", counts.items, 0, 1);
    counts.step = arg_doubles(runner, arg_field(x, "step"), "step", length, 0, DBL_MAX);
  }
  return counts;
}

sb_graph arg_neighbours(const sb_runner *runner, SEXP x, const char *name, R_xlen_t nodes) {
  const sb_rows shape = arg_rows(runner, x, name, 0, INT_MAX);
  const int last = (int)(nodes == ANY_LENGTH ? shape.rows : nodes) - 1;
  return (sb_graph){shape,
                    arg_ints(runner, arg_field(x, "node"), name, shape.start[shape.rows], 0, last)};
}

sb_graph arg_graph(const sb_runner *runner, SEXP x, const char *name) {
  return arg_neighbours(runner, x, name, ANY_LENGTH);
}

sb_kernel arg_kernel(SEXP x) {
  const int shape = arg_int(arg_field(x, "shape"), "kernel", SB_GAUSSIAN, SB_BOX);
  return (sb_kernel){(sb_kernel_shape)shape,
                     arg_double(arg_field(x, "bandwidth"), "bandwidth", DBL_MIN, DBL_MAX)};
}

sb_levels arg_levels(const sb_runner *runner, SEXP x, R_xlen_t items) {
  sb_levels levels = {.count = arg_int(arg_field(x, "count"), "count", 1, MOST_LEVELS)};
  if (!Rf_isNull(arg_field(x, "z"))) {
    levels.z = arg_doubles(runner, arg_field(x, "z"), "z", levels.count, 0, 1);
    levels.kernel = arg_kernel(arg_field(x, "kernel"));
    return levels;
  }
  levels.runs = arg_rows(runner, x, "levels", 0, INT_MAX);
  levels.row = arg_ints(runner, arg_field(x, "row"), "row", items, 0, (int)levels.runs.rows - 1);
  const R_xlen_t runs = levels.runs.start[levels.runs.rows];
  levels.from = arg_ints(runner, arg_field(x, "from"), "from", runs, 0, INT_MAX - 1);
  levels.to = arg_ints(runner, arg_field(x, "to"), "to", runs, 0, INT_MAX - 1);
  levels.level = arg_ints(runner, arg_field(x, "level"), "level", runs, 0, levels.count - 1);
  return levels;
}

sb_runner arg_runner(SEXP threads) {
  return (sb_runner){arg_int(threads, "threads", 1, SB_MOST_THREADS), R_CheckUserInterrupt};
}

static void *zeroed(R_xlen_t length, int size) {
  return memset(R_alloc((size_t)length + 1, size), 0, (size_t)length * (size_t)size);
}

double *scratch_doubles(R_xlen_t length) { return zeroed(length, (int)sizeof(double)); }

uint64_t *scratch_words(R_xlen_t length) { return zeroed(length, (int)sizeof(uint64_t)); }

int *scratch_ints(R_xlen_t length) { return zeroed(length, (int)sizeof(int)); }

double *result_matrix(SEXP list, int slot, R_xlen_t rows, R_xlen_t columns) {
  if (rows > INT_MAX || columns > INT_MAX) {
    arg_fail("result", "have fewer than 2^31 rows and columns");
  }
  return REAL(SET_VECTOR_ELT(list, slot, Rf_allocMatrix(REALSXP, (int)rows, (int)columns)));
}

double *result_doubles(SEXP list, int slot, R_xlen_t length) {
  return REAL(SET_VECTOR_ELT(list, slot, Rf_allocVector(REALSXP, length)));
}

int *result_ints(SEXP list, int slot, R_xlen_t length) {
  return INTEGER(SET_VECTOR_ELT(list, slot, Rf_allocVector(INTSXP, length)));
}

const double *arg_weights(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length) {
  return Rf_isNull(x) ? NULL : arg_doubles(runner, x, name, length, 0, DBL_MAX);
}
