/* The boundary with R: the .Call entry points, and the checks with which they
 * unpack their arguments. Indices are zero-based on both sides. All memory is
 * R's, so neither an error nor an interrupt can leak it. */
#ifndef SB_BIND_H
#define SB_BIND_H

#define R_NO_REMAP
#include <Rinternals.h>

#include "graph.h"
#include "kernel.h"
#include "level.h"

#include <float.h>
#include <stdint.h>

enum { ANY_LENGTH = -1 }; /* but not empty */

/* One node is never interrupted, so these keep it under a second. */
enum { MOST_NEIGHBOURS = 100000, MOST_IN_BALL = 500000 };

extern const sb_runner SERIAL; /* for small arguments, and entries without threads */

/* Raises a classed R error: "`name` must <requirement>." */
NORET void arg_fail(const char *name, const char *requirement);

/* Vectors of the given length whose values lie in [min, max], so are not NA. */
const double *arg_doubles(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length,
                          double min, double max);
const double *arg_finite(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length);
const int *arg_ints(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length, int min,
                    int max);
const int *arg_flags(const sb_runner *runner, SEXP x, const char *name);
double arg_double(SEXP x, const char *name, double min, double max);
int arg_int(SEXP x, const char *name, int min, int max);

/* Weights that are not negative, or NULL if `x` is. */
const double *arg_weights(const sb_runner *runner, SEXP x, const char *name, R_xlen_t length);

/* The element of a named list, or NULL. */
SEXP arg_field(SEXP list, const char *field);

/* The columns of a vector read as a matrix with `rows` rows, from 1 to `most`. */
int arg_columns(SEXP x, const char *name, R_xlen_t rows, int most);

/* list(start, ...), whose rows have between `shortest` and `longest` entries. */
sb_rows arg_rows(const sb_runner *runner, SEXP x, const char *name, int shortest, int longest);
sb_ragged arg_ragged(const sb_runner *runner, SEXP x, const char *name, int shortest, int longest,
                     double min, double max);
sb_ragged arg_laws(const sb_runner *runner, SEXP x);
sb_graph arg_graph(const sb_runner *runner, SEXP x, const char *name);
sb_graph arg_neighbours(const sb_runner *runner, SEXP x, const char *name, R_xlen_t nodes);
sb_counts arg_counts(const sb_runner *runner, SEXP x);
sb_kernel arg_kernel(SEXP x);
sb_levels arg_levels(const sb_runner *runner, SEXP x, R_xlen_t items);
sb_runner arg_runner(SEXP threads);

double *scratch_doubles(R_xlen_t length); /* zeroed, as are the others */
uint64_t *scratch_words(R_xlen_t length);
int *scratch_ints(R_xlen_t length);

/* Allocates element `slot` of a protected list and returns its data. */
double *result_matrix(SEXP list, int slot, R_xlen_t rows, R_xlen_t columns);
double *result_doubles(SEXP list, int slot, R_xlen_t length);
int *result_ints(SEXP list, int slot, R_xlen_t length);

SEXP call_laws(SEXP p, SEXP threads);
SEXP call_law_tails(SEXP laws, SEXP threads);
SEXP call_level_probabilities(SEXP counts, SEXP levels, SEXP threads);
SEXP call_kernel_weights(SEXP exposure, SEXP z, SEXP kernel);
SEXP call_ratio_threshold(SEXP counts, SEXP z, SEXP cutoff, SEXP eps, SEXP trim, SEXP threads);
SEXP call_ratio_weights(SEXP counts, SEXP z, SEXP delta, SEXP kernel, SEXP threads);
SEXP call_ratio_odds(SEXP probability, SEXP gamma);
SEXP call_radius(SEXP p, SEXP inner_size, SEXP inner, SEXP wide, SEXP threads);
SEXP call_sharp_bounds(SEXP y, SEXP weight, SEXP b_lower, SEXP b_upper);
SEXP call_pseudo_outcome(SEXP y, SEXP weight, SEXP target, SEXP own, SEXP side);
SEXP call_weights(SEXP membership, SEXP split, SEXP floors, SEXP threads);
SEXP call_scores(SEXP outcomes, SEXP target, SEXP sampling, SEXP row, SEXP shift, SEXP threads);
SEXP call_forest_slices(SEXP y, SEXP leaves, SEXP query, SEXP trees, SEXP slices, SEXP threads);
SEXP call_ball_sizes(SEXP graph, SEXP centre, SEXP radius, SEXP threads);
SEXP call_balls(SEXP graph, SEXP centre, SEXP radius, SEXP threads);
SEXP call_ring_sums(SEXP space, SEXP units, SEXP home, SEXP edge, SEXP value, SEXP threads);
SEXP call_overlaps(SEXP graph, SEXP most, SEXP threads);
SEXP call_centre(SEXP score, SEXP group, SEXP position, SEXP influence, SEXP gradient, SEXP unit,
                 SEXP threads);
SEXP call_numbered(SEXP x);
SEXP call_products(SEXP graph, SEXP hops, SEXP overlap, SEXP cluster, SEXP value, SEXP threads);
SEXP call_neighbour_sums(SEXP rows, SEXP x, SEXP weight, SEXP threads);
SEXP call_group_sums(SEXP x, SEXP group, SEXP groups);
SEXP call_expect(SEXP counts, SEXP table, SEXP threads);
SEXP call_mixtures(SEXP shape, SEXP weight, SEXP share, SEXP size, SEXP threads);
SEXP call_sum_laws(SEXP pieces, SEXP recipes, SEXP threads);
SEXP call_reach(SEXP p, SEXP stages, SEXP threads);
SEXP call_reach_steady(SEXP near, SEXP stages, SEXP treated, SEXP threads);
SEXP call_reach_draws(SEXP near, SEXP centre, SEXP stages, SEXP treated, SEXP threads);
SEXP call_floor_bins(SEXP probability, SEXP variance, SEXP mass);
SEXP call_policy(SEXP observed, SEXP policy, SEXP mass, SEXP variance, SEXP floor, SEXP threads);

#endif
