/* Breadth-first search from many centres at once, each of which is a bit of one word. Where their
 * balls overlap, a tie is then followed once for all of them. */
#ifndef SB_BATCH_H
#define SB_BATCH_H

#include "graph.h"

#include <stdint.h>

enum { SB_BATCH = 64 };

/* Ints and words of scratch for each thread. The words start at zero. */
sb_len sb_batch_scratch(const sb_graph *graph);
sb_len sb_batch_sets(const sb_graph *graph);

/* The centres are the `count` nodes from `first` on. Lists in `found` every node after `first` that
 * is within `radius` of any, and perhaps some before, and returns how many there are. Bit c of
 * reached[j] says that centre first + c reaches j. The caller sets those words back to zero. */
int sb_batch_search(const sb_graph *graph, int first, int count, int radius, uint64_t *reached,
                    int *found);

static inline int sb_lowest_bit(uint64_t word) {
#ifdef __GNUC__
  return __builtin_ctzll(word);
#else
  int bit = 0;
  while ((word >> bit & 1) == 0) {
    bit++;
  }
  return bit;
#endif
}

#endif
