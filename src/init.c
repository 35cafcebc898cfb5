#include "bind.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* The cast through void (*)(void) is the one that compilers accept silently. */
#define ENTRY(name, arguments)                                                                     \
  { #name, (DL_FUNC)(void (*)(void))call_##name, arguments }

static const R_CallMethodDef entries[] = {
    ENTRY(laws, 2),           ENTRY(law_tails, 2),  ENTRY(level_probabilities, 3),
    ENTRY(kernel_weights, 3), ENTRY(ratio_odds, 2), ENTRY(ratio_threshold, 6),
    ENTRY(ratio_weights, 5),  ENTRY(radius, 5),     ENTRY(sharp_bounds, 4),
    ENTRY(pseudo_outcome, 5), ENTRY(weights, 4),    ENTRY(scores, 6),
    ENTRY(forest_slices, 6),  ENTRY(ball_sizes, 4), ENTRY(balls, 4),
    ENTRY(overlaps, 3),       ENTRY(centre, 7),     ENTRY(products, 6),
    ENTRY(neighbour_sums, 4), ENTRY(group_sums, 3), ENTRY(expect, 3),
    ENTRY(mixtures, 5),       ENTRY(sum_laws, 3),   ENTRY(reach, 3),
    ENTRY(reach_draws, 5),    ENTRY(floor_bins, 3), ENTRY(policy, 6),
    ENTRY(reach_steady, 4),   ENTRY(numbered, 1),   ENTRY(ring_sums, 6),
    {NULL, NULL, 0},
};

void attribute_visible R_init_spillbounds(DllInfo *dll);

void attribute_visible R_init_spillbounds(DllInfo *dll) {
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
