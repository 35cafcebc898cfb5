/* The one parallel loop. Kernels include no R header, so the binding hands
 * them the thread count and a way to notice an interrupt. */
#ifndef SB_PARALLEL_H
#define SB_PARALLEL_H

#include <stddef.h>

typedef ptrdiff_t sb_len; /* R_xlen_t, without R's headers */

enum { SB_MOST_THREADS = 256 };
enum { SB_PADDING = 16 }; /* doubles that keep two threads' sums off one cache line */

typedef struct {
  int threads;
  void (*poll)(void); /* may never return; called outside parallel regions */
} sb_runner;

/* Handles items [begin, end). `thread` picks the scratch memory to use. */
typedef void (*sb_task)(const void *job, sb_len begin, sb_len end, int thread);

/* Runs `task` on every chunk of `grain` items. Chunks start at multiples of
 * `grain`, so sums kept by chunk do not depend on the number of threads. */
void sb_for(const sb_runner *runner, sb_len count, sb_len grain, sb_task task, const void *job);

/* A grain that keeps a chunk short when one item may cost `worst` steps. */
sb_len sb_grain(double worst);

sb_len sb_chunks(sb_len count, sb_len grain);

/* Adds up `chunks` consecutive blocks of `width` partial sums, in order. */
void sb_reduce(const double *partial, sb_len chunks, sb_len width, double *total);

#endif
